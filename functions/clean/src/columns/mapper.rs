//! Gives each role a column: by setting, else by name where the content agrees, else by content alone.

use std::collections::HashMap;

use formats::Error;
use lake::manifest::ChosenBy;
use lake::settings::ColumnSettings;

use super::mapping::{Mapping, Purpose};
use super::names::{FIRST_LABEL_TIER, Role, normalized};
use super::sample::{SourceColumn, is_date};
use crate::values::{self, excerpt, number, rating};

const NOT_A_BODY: &str = "reply response answer name title url address location product item";
const NOT_THE_DATE: &str = "reply response answer release birth order visit stay scrape crawl";

pub(super) struct Mapper<'a> {
    pub(super) columns: &'a [SourceColumn<'a>],
    pub(super) settings: &'a ColumnSettings,
    pub(super) purpose: Purpose,
    pub(super) mapping: Mapping,
}

impl<'a> Mapper<'a> {
    pub(super) fn choose(&mut self, role: Role, column: usize, chosen_by: ChosenBy) {
        self.mapping.chosen[role as usize] = Some((column, chosen_by));
    }

    pub(super) fn column(&self, role: Role) -> Option<&'a SourceColumn<'a>> {
        self.mapping.column(role).map(|column| &self.columns[column])
    }

    pub(super) fn chosen_by(&self, role: Role) -> Option<ChosenBy> {
        self.mapping.chosen[role as usize].map(|(_, chosen_by)| chosen_by)
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.mapping.column(role).is_some()
    }

    fn is_open(&self, role: Role) -> bool {
        !self.has(role) && role.setting(self.settings) != Some("")
    }

    /// The columns without a role for which `holds` is true.
    pub(super) fn free(&self, holds: impl Fn(&SourceColumn<'a>) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| !self.mapping.uses(index) && holds(&self.columns[index])).collect()
    }

    /// Gives `from`'s column to `to` if that has none, unless the user chose otherwise.
    pub(super) fn transfer(&mut self, from: Role, to: Role) {
        if self.is_open(to) && self.chosen_by(from) != Some(ChosenBy::Setting) {
            self.mapping.chosen[to as usize] = self.mapping.chosen[from as usize].take();
        }
    }

    pub(super) fn by_setting(&mut self) {
        for role in Role::ALL {
            let Some(name) = role.setting(self.settings).filter(|name| !name.is_empty()) else { continue };
            let exact = self.columns.iter().position(|column| column.name == name);
            let loose = || self.columns.iter().position(|column| normalized(&column.name) == normalized(name));
            if let Some(column) = exact.or_else(loose) {
                self.choose(role, column, ChosenBy::Setting);
            }
        }
        self.mapping.has_labels = self.column(Role::Rating).is_some_and(holds_labels);
    }

    pub(super) fn by_name(&mut self, role: Role) -> Result<(), Error> {
        // A column without values is taken only when no other will do.
        for needs_values in [true, false] {
            for (tier, names) in role.tiers().iter().enumerate() {
                if !self.is_open(role) {
                    return Ok(());
                }
                let mut found = self.free(|column| {
                    column.is_called(names) && column.is_empty() != needs_values && self.is_credible(role, tier, column)
                });
                found.sort_by_key(|&column| self.columns[column].position_in(names));
                if role == Role::Body && found.iter().any(|&column| self.columns[column].is_prose()) {
                    found.retain(|&column| self.columns[column].is_prose());
                }
                self.choose_among(role, &found, ChosenBy::Name)?;
                self.mapping.has_labels |= role == Role::Rating && !found.is_empty() && tier >= FIRST_LABEL_TIER;
            }
        }
        Ok(())
    }

    /// The vaguer names of the second tier need more from the content.
    fn is_credible(&self, role: Role, tier: usize, column: &SourceColumn) -> bool {
        column.suits(role)
            && match (role, tier) {
                (Role::ReviewId, 1) => {
                    self.column(Role::Body).or(self.column(Role::Rating)).is_none_or(|other| tells_apart(column, other))
                }
                (Role::ItemId, 1) => column.has_codes(),
                _ => true,
            }
    }

    fn choose_among(&mut self, role: Role, candidates: &[usize], chosen_by: ChosenBy) -> Result<(), Error> {
        let Some(&first) = candidates.first() else { return Ok(()) };
        let differ = candidates.iter().any(|&other| self.columns[other].cells != self.columns[first].cells);
        match role {
            Role::Rating if differ && self.purpose == Purpose::Predict => {}
            Role::Rating | Role::Body if differ => return Err(self.undecided(role, candidates)),
            _ => self.choose(role, first, chosen_by),
        }
        Ok(())
    }

    pub(super) fn by_content(&mut self) -> Result<(), Error> {
        if self.is_open(Role::Body) {
            let mut prose = self.free(|column| column.is_prose() && !column.name_contains(NOT_A_BODY));
            let longest = prose.iter().map(|&column| self.columns[column].mean_num_bytes()).fold(0.0, f64::max);
            // Beside a review there is often a much shorter headline.
            prose.retain(|&column| self.columns[column].mean_num_bytes() * 3.0 > longest);
            self.choose_among(Role::Body, &prose, ChosenBy::Content)?;
        }
        let has_subject =
            [Role::Body, Role::Summary, Role::ItemId, Role::ItemTitle].into_iter().any(|role| self.has(role));
        if self.is_open(Role::Rating) && has_subject && self.purpose == Purpose::Clean {
            self.rating_by_content()?;
        }
        let is_spelled_date =
            |value: &str| is_date(value) && number::count(value).is_none() && number::decimal(value).is_none();
        let dates = self.free(|column| !column.name_contains(NOT_THE_DATE) && column.share(is_spelled_date) >= 0.9);
        if let ([column], true) = (&dates[..], self.is_open(Role::Date)) {
            self.choose(Role::Date, *column, ChosenBy::Content);
        }
        Ok(())
    }

    fn rating_by_content(&mut self) -> Result<(), Error> {
        let mut candidates = self.free(SourceColumn::is_named_like_a_rating);
        if candidates.is_empty() {
            candidates = self.free(SourceColumn::could_be_ratings);
            // A named column of 0 and 1 could flag anything: spam, a purchase, a photo.
            let is_flags =
                |column: &SourceColumn| column.is_named && column.share(|value| values::flag(value).is_some()) == 1.0;
            if self.columns.len() > 2 && candidates.iter().any(|&column| is_flags(&self.columns[column])) {
                return Err(self.undecided(Role::Rating, &candidates));
            }
        }
        self.choose_among(Role::Rating, &candidates, ChosenBy::Content)?;
        self.mapping.has_labels = self.column(Role::Rating).is_some_and(holds_labels);
        Ok(())
    }

    /// Speaks up wherever the mapping may not be what the user expects.
    pub(super) fn account_for_gaps(&mut self) -> Result<(), Error> {
        let kind = self.mapping.kind;
        for role in Role::ALL.into_iter().filter(|&role| kind.has(role)) {
            let ours = role.name();
            let unsuited = self.free(|column| column.is_called(role.tiers()[0]) && !column.suits(role));
            let note = match (role.setting(self.settings), self.column(role), unsuited.first()) {
                _ if self.purpose == Purpose::Predict || self.chosen_by(role) == Some(ChosenBy::Setting) => continue,
                (Some(""), ..) => continue,
                (Some(name), None, _) => {
                    let problem =
                        format!("clean.columns.{ours} is {name:?}, but its columns are {}", self.list_columns());
                    return Err(Error::Unreadable(problem));
                }
                // The setting may be meant for another file of the data set.
                (Some(name), Some(found), _) => format!("it has no column {name:?}, so {ours} is {:?}", found.name),
                (None, Some(found), _) if self.chosen_by(role) == Some(ChosenBy::Content) => {
                    format!(
                        "{:?} was taken for the {ours} by its values; if it is not, set `{ours}` under [clean.columns]",
                        found.name
                    )
                }
                (None, Some(summary), _)
                    if role == Role::Summary
                        && self.column(Role::Body).is_some_and(|body| {
                            !body.is_empty() && summary.mean_num_bytes() > 2.0 * body.mean_num_bytes()
                        }) =>
                {
                    format!(
                        "the summary, {:?}, is longer than the body; if they are swapped, set both under [clean.columns]",
                        summary.name
                    )
                }
                (None, None, Some(&column)) => {
                    let column = &self.columns[column];
                    let example = excerpt(column.values().next().unwrap_or_default(), 40);
                    let finding =
                        format!("the values of {:?}, such as {example:?}, cannot be read as {ours}", column.name);
                    if role == Role::Rating {
                        return Err(Error::Unreadable(format!(
                            "{finding}; make them numbers, or read the file without ratings by adding to the data \
                             set's reviewlake.toml:\n[clean.columns]\nrating = \"\""
                        )));
                    }
                    finding
                }
                (None, None, None) if role == Role::Rating => {
                    "no column holds ratings; if one does, set `rating` under [clean.columns]".to_owned()
                }
                _ => continue,
            };
            self.mapping.notes.push(note);
        }
        Ok(())
    }

    fn undecided(&self, role: Role, candidates: &[usize]) -> Error {
        let names: Vec<String> = candidates.iter().map(|&column| format!("{:?}", self.columns[column].name)).collect();
        let ours = role.name();
        Error::Unreadable(format!(
            "cannot decide which column is the {ours}; the candidates are {}. Put the right one, or \"\" for none, in \
             the data set's reviewlake.toml:\n[clean.columns]\n{ours} = {}",
            names.join(", "),
            names[0]
        ))
    }

    pub(super) fn list_columns(&self) -> String {
        let names = self.columns.iter().take(40).map(|column| format!("{:?}", excerpt(&column.name, 40)));
        names.collect::<Vec<_>>().join(", ")
    }
}

/// Classes are counted from 0, or are just two; stars run from 1 to 5 or more.
fn holds_labels(column: &SourceColumn) -> bool {
    let share_up_to = |top| column.share(|value| rating::parse(value).is_some_and(|rating| rating.value <= top));
    let looks_like_classes = share_up_to(2.0) == 1.0 || share_up_to(4.0) == 1.0 && share_up_to(0.0) > 0.05;
    column.name_contains("label sentiment polarity class") || !column.name_contains("rating star") && looks_like_classes
}

/// Whether a column called just `id` identifies reviews. In some exports it is the product's, and taking it for the
/// review's would drop all but one review of each product as duplicates.
fn tells_apart(ids: &SourceColumn, contents: &SourceColumn) -> bool {
    let mut first_contents = HashMap::new();
    let rows = ids.cells.iter().zip(&contents.cells).filter(|(id, _)| !id.is_empty());
    let num_clashes = rows.filter(|&(id, content)| *first_contents.entry(id).or_insert(content) != content).count();
    num_clashes <= 1 + ids.cells.len() / 100
}

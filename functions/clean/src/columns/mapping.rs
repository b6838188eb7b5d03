//! Gives each role a column: by setting, else by name where the content agrees, else by content alone.

use std::collections::HashMap;

use formats::Error;
use lake::manifest::{ChosenBy, MappedColumn};
use lake::settings::ColumnSettings;
use tables::schema;

use super::names::{FIRST_LABEL_TIER, Role, normalized};
use super::sample::{SourceColumn, is_date};
use crate::values::{excerpt, number, rating, title};

/// Words in the name of a number that is not one person's rating.
const NOT_A_RATING: &str =
    "average avg mean count number num total vote helpful weighted confidence ratio age year month day index unnamed";
const NOT_A_BODY: &str = "reply response answer name title url address location product item";
const NOT_THE_DATE: &str = "reply response answer release birth order visit stay scrape crawl";
const COUNTS_OF_REVIEWS: &str = "reviewcount ratingscount ratingcount ratingnumber numratings numreviews numvotes";

/// The table that a source fills.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Reviews,
    Ratings,
    Items,
    Users,
}

impl Kind {
    pub(crate) fn table(self) -> &'static str {
        match self {
            Self::Reviews => schema::REVIEWS,
            Self::Ratings => schema::RATINGS,
            Self::Items => schema::ITEMS,
            Self::Users => schema::USERS,
        }
    }

    fn has(self, role: Role) -> bool {
        use Role::*;
        match self {
            Self::Reviews => !matches!(role, Genres | Gender | Age | Occupation | Zip),
            Self::Ratings => matches!(role, UserId | ItemId | Rating | Date),
            Self::Items => matches!(role, ItemId | ItemTitle | Year | Genres),
            Self::Users => matches!(role, UserId | Gender | Age | Occupation | Zip),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Clean,
    /// Any source is read as reviews, and needs no rating.
    Predict,
}

pub(crate) struct Mapping {
    pub(crate) kind: Kind,
    chosen: [Option<(usize, ChosenBy)>; Role::ALL.len()],
    /// The rating column holds classes such as 0 and 1, not stars.
    pub(crate) has_labels: bool,
    pub(crate) notes: Vec<String>,
}

impl Mapping {
    pub(crate) fn decide(columns: &[SourceColumn], settings: &ColumnSettings, purpose: Purpose) -> Result<Self, Error> {
        let mapping = Self { kind: Kind::Reviews, chosen: [None; _], has_labels: false, notes: Vec::new() };
        let mut mapper = Mapper { columns, settings, purpose, mapping };
        mapper.by_setting();
        Role::ALL.into_iter().try_for_each(|role| mapper.by_name(role))?;
        if !(purpose == Purpose::Clean && mapper.as_catalogue()) {
            mapper.by_content()?;
            mapper.settle_kind()?;
            mapper.account_for_gaps()?;
        }
        let mut mapping = mapper.mapping;
        Role::ALL
            .into_iter()
            .filter(|&role| !mapping.kind.has(role))
            .for_each(|role| mapping.chosen[role as usize] = None);
        Ok(mapping)
    }

    #[inline]
    pub(crate) fn column(&self, role: Role) -> Option<usize> {
        self.chosen[role as usize].map(|(column, _)| column)
    }

    pub(crate) fn uses(&self, column: usize) -> bool {
        self.chosen.iter().flatten().any(|&(chosen, _)| chosen == column)
    }

    pub(crate) fn describe(&self, columns: &[SourceColumn]) -> Vec<MappedColumn> {
        let described = Role::ALL.into_iter().filter_map(|role| {
            let (column, chosen_by) = self.chosen[role as usize]?;
            Some(MappedColumn { column: role.name().to_owned(), source: columns[column].name.clone(), chosen_by })
        });
        described.collect()
    }
}

struct Mapper<'a> {
    columns: &'a [SourceColumn<'a>],
    settings: &'a ColumnSettings,
    purpose: Purpose,
    mapping: Mapping,
}

impl<'a> Mapper<'a> {
    fn choose(&mut self, role: Role, column: usize, chosen_by: ChosenBy) {
        self.mapping.chosen[role as usize] = Some((column, chosen_by));
    }

    fn column(&self, role: Role) -> Option<&'a SourceColumn<'a>> {
        self.mapping.column(role).map(|column| &self.columns[column])
    }

    fn has(&self, role: Role) -> bool {
        self.mapping.column(role).is_some()
    }

    fn is_open(&self, role: Role) -> bool {
        !self.has(role) && role.setting(self.settings) != Some("")
    }

    fn free(&self, holds: impl Fn(&SourceColumn) -> bool) -> Vec<usize> {
        (0..self.columns.len()).filter(|&index| !self.mapping.uses(index) && holds(&self.columns[index])).collect()
    }

    /// Gives `from`'s column to `to`, unless the user chose either.
    fn transfer(&mut self, from: Role, to: Role) {
        if self.is_open(to) && from.setting(self.settings).is_none() {
            self.mapping.chosen[to as usize] = self.mapping.chosen[from as usize].take();
        }
    }

    fn by_setting(&mut self) {
        for role in Role::ALL {
            let Some(name) = role.setting(self.settings).filter(|name| !name.is_empty()) else { continue };
            let exact = self.columns.iter().position(|column| column.name == name);
            let loose = || self.columns.iter().position(|column| normalized(&column.name) == normalized(name));
            if let Some(column) = exact.or_else(loose) {
                self.choose(role, column, ChosenBy::Setting);
                self.mapping.has_labels |=
                    role == Role::Rating && self.columns[column].name_contains("label sentiment polarity class");
            }
        }
    }

    fn by_name(&mut self, role: Role) -> Result<(), Error> {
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

    fn is_credible(&self, role: Role, tier: usize, column: &SourceColumn) -> bool {
        column.suits(role)
            && match (role, tier) {
                (Role::ReviewId, 1) => self.column(Role::Body).is_none_or(|body| tells_apart(column, body)),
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

    /// Recognises a list of items or of users, which has no one's opinion in it.
    fn as_catalogue(&mut self) -> bool {
        let is_set = |role: Role| self.mapping.chosen[role as usize].is_some_and(|(_, by)| by == ChosenBy::Setting);
        let has_body = self.column(Role::Body).is_some_and(|body| is_set(Role::Body) || !body.is_called("description"));
        let is_average = !is_set(Role::Rating) && self.columns.iter().any(|column| column.is_called(COUNTS_OF_REVIEWS));
        if has_body || self.has(Role::Rating) && !is_average {
            return false;
        }
        let about_users = [Role::Gender, Role::Age, Role::Occupation, Role::Zip].into_iter().any(|role| self.has(role));
        if self.has(Role::UserId)
            && !self.has(Role::ItemId)
            && !self.has(Role::ItemTitle)
            && (about_users || is_average)
        {
            self.mapping.kind = Kind::Users;
            return self.free(|column| column.is_prose() && column.mean_num_bytes() > 60.0).is_empty() || is_average;
        }
        let is_by_user = self.column(Role::UserId).is_some_and(|user| !user.is_called("author"));
        let title = self.mapping.column(Role::ItemTitle).or(self.mapping.column(Role::Summary));
        let title = title.or_else(|| self.free(|column| column.is_called("name primarytitle")).first().copied());
        let bare_id =
            self.mapping.column(Role::ReviewId).filter(|_| self.has(Role::Genres) || self.has(Role::Category));
        let is_rated = !is_average && !self.free(Self::is_named_like_a_rating).is_empty();
        let (Some(id), Some(title), false) =
            (self.mapping.column(Role::ItemId).or(bare_id), title, is_by_user || is_rated)
        else {
            return false;
        };
        self.choose(Role::ItemId, id, self.mapping.chosen[Role::ItemId as usize].map_or(ChosenBy::Name, |(_, by)| by));
        self.choose(
            Role::ItemTitle,
            title,
            if is_set_title(self.settings) { ChosenBy::Setting } else { ChosenBy::Name },
        );
        self.transfer(Role::Category, Role::Genres);
        self.mapping.kind = Kind::Items;
        true
    }

    fn is_named_like_a_rating(column: &SourceColumn) -> bool {
        column.name_contains("rating stars score sentiment bewertung recommend")
            && !column.name_contains("average avg mean count number num total vote helpful weighted confidence")
            && !column.is_empty()
            && column.suits(Role::Rating)
    }

    fn by_content(&mut self) -> Result<(), Error> {
        self.mapping.kind = Kind::Reviews;
        if self.is_open(Role::Body) {
            let mut prose = self.free(|column| column.is_prose() && !column.name_contains(NOT_A_BODY));
            let longest = prose.iter().map(|&column| self.columns[column].mean_num_bytes()).fold(0.0, f64::max);
            // Beside a review there is often a much shorter headline.
            prose.retain(|&column| self.columns[column].mean_num_bytes() * 3.0 > longest);
            self.choose_among(Role::Body, &prose, ChosenBy::Content)?;
        }
        if self.is_open(Role::Rating) && self.purpose == Purpose::Clean {
            self.rating_by_content()?;
        }
        let is_spelled_date = |value: &str| is_date(value) && number::decimal(value).is_none();
        let dates = self.free(|column| !column.name_contains(NOT_THE_DATE) && column.share(is_spelled_date) >= 0.9);
        if let ([column], true) = (&dates[..], self.is_open(Role::Date)) {
            self.choose(Role::Date, *column, ChosenBy::Content);
        }
        Ok(())
    }

    fn rating_by_content(&mut self) -> Result<(), Error> {
        let named = self.free(Self::is_named_like_a_rating);
        let unnamed = self.free(|column| column.could_be_ratings() && !column.name_contains(NOT_A_RATING));
        let candidates = if named.is_empty() { &unnamed } else { &named };
        if let [column] = unnamed[..]
            && named.is_empty()
        {
            // A named column of 0 and 1 could flag anything: spam, a purchase, a photo.
            let column = &self.columns[column];
            let is_flag = |value: &str| crate::values::flag(value).is_some();
            if column.is_named && self.columns.len() > 2 && column.share(is_flag) >= 0.5 {
                return Err(self.undecided(Role::Rating, candidates));
            }
        }
        self.choose_among(Role::Rating, candidates, ChosenBy::Content)?;
        self.mapping.has_labels = self.column(Role::Rating).is_some_and(|column| {
            let is_low = |value: &str| rating::parse(value).is_some_and(|rating| rating.value <= 2.0);
            column.name_contains("sentiment") || column.share(is_low) == 1.0
        });
        Ok(())
    }

    fn settle_kind(&mut self) -> Result<(), Error> {
        let title_names_items = self.column(Role::Summary).is_some_and(|title| {
            let repeats = title.values().count() >= 50 && title.num_distinct() * 5 <= title.values().count();
            title.is_called(Role::Summary.tiers()[1])
                && (title.share(|name| title::parse(name).year.is_some()) >= 0.5
                    || !self.has(Role::Body) && (!self.has(Role::ItemId) || self.has(Role::UserId) && repeats)
                    || !self.has(Role::ItemId)
                        && repeats
                        && title.share(|name| rating::parse(name).is_some()) == 0.0
                        && !is_headline_like(title))
        });
        if title_names_items {
            self.transfer(Role::Summary, Role::ItemTitle);
        }
        // Beside reviews, a bare `year` is as likely the review's as the item's.
        if self.column(Role::Year).is_some_and(|year| year.is_called("year")) {
            self.mapping.chosen[Role::Year as usize] = None;
        }
        let has_item = self.has(Role::ItemId) || self.has(Role::ItemTitle);
        let has_text = self.has(Role::Body) || self.has(Role::Summary);
        let is_usable = match self.purpose {
            Purpose::Predict => has_text || has_item,
            Purpose::Clean if self.has(Role::Rating) => has_text || has_item,
            Purpose::Clean => self.mapping.chosen[Role::Body as usize].is_some_and(|(column, by)| {
                by != ChosenBy::Content || self.columns[column].name_contains("review text comment")
            }),
        };
        if !is_usable {
            let problem = format!(
                "no reviews or ratings were recognised among its columns ({}); if they are there, name them in \
                 reviewlake.toml:\n[clean.columns]\nrating = \"…\"\nbody = \"…\"",
                self.list_columns()
            );
            return Err(if self.has(Role::Rating) { Error::Unreadable(problem) } else { Error::NotData(problem) });
        }
        if self.purpose == Purpose::Clean && !has_text && self.has(Role::UserId) && has_item {
            self.transfer(Role::ItemTitle, Role::ItemId);
            self.mapping.kind = Kind::Ratings;
        }
        Ok(())
    }

    /// Speaks up about a column that the user would expect to be used and is not.
    fn account_for_gaps(&mut self) -> Result<(), Error> {
        for role in Role::ALL.into_iter().filter(|&role| self.mapping.kind.has(role) && self.purpose == Purpose::Clean)
        {
            let (ours, chosen) = (role.name(), self.mapping.chosen[role as usize]);
            let namesake = self.free(|column| column.is_called(role.tiers()[0]) && !column.suits(role));
            match (role.setting(self.settings), chosen, namesake.first().map(|&column| &self.columns[column])) {
                (Some(""), ..) | (_, Some((_, ChosenBy::Setting)), _) => {}
                (Some(name), None, _) => {
                    let problem =
                        format!("clean.columns.{ours} is {name:?}, but its columns are {}", self.list_columns());
                    return Err(Error::Unreadable(problem));
                }
                // The setting may be meant for another file of the data set.
                (Some(name), Some((column, _)), _) => {
                    let found = &self.columns[column].name;
                    self.mapping.notes.push(format!("it has no column {name:?}, so {ours} is {found:?}"));
                }
                (None, None, Some(column)) => {
                    let example = excerpt(column.values().next().unwrap_or_default(), 40);
                    let finding =
                        format!("the values of {:?}, such as {example:?}, cannot be read as {ours}", column.name);
                    if role == Role::Rating {
                        return Err(Error::Unreadable(format!(
                            "{finding}; make them numbers, or read the file without ratings by adding to \
                             reviewlake.toml:\n[clean.columns]\nrating = \"\""
                        )));
                    }
                    self.mapping.notes.push(finding);
                }
                _ => {}
            }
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

    fn list_columns(&self) -> String {
        let names = self.columns.iter().take(40).map(|column| format!("{:?}", excerpt(&column.name, 40)));
        names.collect::<Vec<_>>().join(", ")
    }
}

fn is_set_title(settings: &ColumnSettings) -> bool {
    settings.item_title.is_some()
}

/// Stock headlines repeat as titles do, but are written as sentences: "Great value", not "Great Value".
fn is_headline_like(column: &SourceColumn) -> bool {
    let is_title_case = |name: &str| {
        let mut long_words = name.split(' ').filter(|word| word.len() > 4);
        name.contains(' ')
            && !name.ends_with(['!', '.'])
            && long_words.all(|word| !word.starts_with(char::is_lowercase))
    };
    column.share(is_title_case) < 0.6
}

/// Whether a column called just `id` identifies reviews. In some exports it is the product's, and taking it for the
/// review's would drop all but one review of each product as duplicates.
fn tells_apart(ids: &SourceColumn, bodies: &SourceColumn) -> bool {
    let mut first_bodies = HashMap::new();
    let rows = ids.cells.iter().zip(&bodies.cells).filter(|(id, _)| !id.is_empty());
    let num_clashes = rows.filter(|&(id, body)| *first_bodies.entry(id).or_insert(body) != body).count();
    num_clashes <= 1 + ids.cells.len() / 100
}

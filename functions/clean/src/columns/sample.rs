//! What a column's first values say about it.

use std::collections::HashSet;

use formats::{Column, Record, Records};

use super::names::{Role, spellings};
use crate::values::date::{self, OrderClues};
use crate::values::{self, number, rating};

const SAMPLE_NUM_ROWS: usize = 1000;
const RUN_NUM_ROWS: usize = 25;
/// Words in the name of a number that is not one person's rating.
const NOT_A_RATING: &str = "average avg mean count number num total vote helpful weighted confidence";
const NOT_A_RATING_EITHER: &str = "ratio age year month day index unnamed quantity qty size price version photo like";
/// No rating scale goes higher.
const MAX_RATING: f64 = 100.0;

pub(crate) struct SourceColumn<'a> {
    /// `column_3` where the source gives none.
    pub(crate) name: String,
    pub(crate) is_named: bool,
    pub(crate) is_nested: bool,
    pub(super) spellings: [String; 2],
    /// One trimmed cell for each sampled row.
    pub(super) cells: Vec<&'a str>,
}

impl<'a> SourceColumn<'a> {
    /// Samples all over `records` because files are often sorted, and in runs because neighbours show what repeats.
    pub(crate) fn sample(columns: &[Column], records: &'a Records) -> Vec<Self> {
        let stride = records.len() / SAMPLE_NUM_ROWS + 1;
        let whole = records.iter().filter(|record| record.defect().is_none()).enumerate();
        let in_runs = whole.filter(|(index, _)| (index / RUN_NUM_ROWS).is_multiple_of(stride));
        let rows: Vec<Record> = in_runs.map(|(_, record)| record).collect();
        let sampled = columns.iter().enumerate().map(|(index, column)| {
            let is_named = !column.name.trim().is_empty();
            Self {
                name: if is_named { column.name.clone() } else { format!("column_{}", index + 1) },
                is_named,
                is_nested: column.is_nested,
                spellings: spellings(&column.name),
                cells: rows.iter().map(|row| row.cell(index).trim()).collect(),
            }
        });
        sampled.collect()
    }

    pub(super) fn rename(&mut self, name: &str) {
        (self.name, self.spellings) = (name.to_owned(), spellings(name));
    }

    /// `names` are normalised, with spaces between.
    pub(crate) fn is_called(&self, names: &str) -> bool {
        self.position_in(names).is_some()
    }

    pub(super) fn position_in(&self, names: &str) -> Option<usize> {
        names.split(' ').position(|name| self.spellings.iter().any(|spelling| spelling == name))
    }

    pub(super) fn name_contains(&self, words: &str) -> bool {
        words.split(' ').any(|word| self.spellings[1].contains(word))
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &'a str> {
        self.cells.iter().copied().filter_map(values::present)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.values().next().is_none()
    }

    /// The share of its values for which `holds` is true; 0 when it has none.
    pub(super) fn share(&self, mut holds: impl FnMut(&str) -> bool) -> f64 {
        self.values().filter(|value| holds(value)).count() as f64 / self.values().count().max(1) as f64
    }

    pub(super) fn num_distinct(&self) -> usize {
        self.values().collect::<HashSet<_>>().len()
    }

    pub(super) fn mean_num_bytes(&self) -> f64 {
        self.values().map(str::len).sum::<usize>() as f64 / self.values().count().max(1) as f64
    }

    /// Whether its values are of the kind that `role` needs. A column without values suits any.
    pub(super) fn suits(&self, role: Role) -> bool {
        let is_structure = |value: &str| matches!(value.as_bytes(), [b'{', .., b'}'] | [b'[', b'{' | b'"' | b']', ..]);
        let is_text = |value: &str| !is_structure(value) && number::decimal(value).is_none();
        let (share, least) = match role {
            Role::Rating => (self.share(is_rating), 0.5),
            Role::Body | Role::Summary | Role::ItemTitle => (self.share(is_text), 0.3),
            Role::Date => (self.share(is_date), 0.2),
            Role::HelpfulVotes => (self.share(|value| number::votes(value).is_some()), 0.2),
            Role::TotalVotes | Role::UnhelpfulVotes | Role::Age | Role::Year => {
                (self.share(|value| number::count(value).is_some()), 0.2)
            }
            Role::Spoiler | Role::Verified | Role::Vine => (self.share(|value| values::flag(value).is_some()), 0.2),
            Role::Genres => (1.0, 0.0),
            _ => (self.share(|value| !is_structure(value)), 0.5),
        };
        share >= least || self.is_empty()
    }

    /// Sentences, in a script with spaces or without.
    pub(super) fn is_prose(&self) -> bool {
        let is_sentence = |value: &str| {
            let is_unspaced =
                || value.chars().filter(|&letter| letter >= '\u{e00}' && letter.is_alphabetic()).nth(5).is_some();
            !value.starts_with(['{', '['])
                && !is_date(value)
                && (value.split_whitespace().nth(2).is_some() || is_unspaced())
        };
        self.share(is_sentence) >= 0.6 && self.num_distinct() >= self.values().count().div_ceil(20)
    }

    /// Few distinct small numbers on half steps, or sentiment in words.
    pub(super) fn could_be_ratings(&self) -> bool {
        let is_step =
            |rating: rating::Rating| (-1.0..=10.0).contains(&rating.value) && (rating.value * 2.0).fract() == 0.0;
        let counts_rows = self.cells.len() > 2 && self.cells.is_sorted() && self.num_distinct() == self.cells.len();
        self.share(|value| rating::parse(value).is_some_and(is_step)) >= 0.95
            && self.num_distinct() >= 2
            && !counts_rows
            && !self.name_contains(NOT_A_RATING)
            && !self.name_contains(NOT_A_RATING_EITHER)
    }

    pub(super) fn is_named_like_a_rating(&self) -> bool {
        self.name_contains("rating stars score sentiment bewertung recommend")
            && !self.name_contains(NOT_A_RATING)
            && self.share(is_rating) >= 0.5
    }

    pub(super) fn has_codes(&self) -> bool {
        self.share(|value| {
            value.len() <= 64 && !value.contains(' ') && value.contains(|digit: char| digit.is_ascii_digit())
        }) >= 0.8
    }
}

pub(super) fn is_rating(value: &str) -> bool {
    rating::parse(value).is_some_and(|rating| rating.value.abs() <= MAX_RATING)
}

pub(super) fn is_date(value: &str) -> bool {
    date::parse(value, None, &mut OrderClues::default()).is_some()
}

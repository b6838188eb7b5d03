//! Which column of a source fills which of ours.

use formats::Error;
use lake::manifest::{ChosenBy, MappedColumn};
use lake::settings::ColumnSettings;

use super::kind::{self, Kind};
use super::mapper::Mapper;
use super::names::Role;
use super::sample::SourceColumn;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Clean,
    /// Any source is read as reviews, and needs no rating.
    Predict,
}

pub(crate) struct Mapping {
    pub(crate) kind: Kind,
    pub(super) chosen: [Option<(usize, ChosenBy)>; Role::ALL.len()],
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
        if purpose == Purpose::Predict || !kind::settle_catalogue(&mut mapper) {
            mapper.by_content()?;
            kind::settle_opinions(&mut mapper)?;
            mapper.account_for_gaps()?;
        }
        let mut mapping = mapper.mapping;
        for role in Role::ALL.into_iter().filter(|&role| !mapping.kind.has(role)) {
            mapping.chosen[role as usize] = None;
        }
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

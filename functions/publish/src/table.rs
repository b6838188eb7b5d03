//! A warehouse table: the lake's files that hold its rows, under one schema and with each row once.

use std::collections::HashSet;

use arrow_array::StringArray;
use arrow_buffer::{BooleanBuffer, BooleanBufferBuilder};
use arrow_schema::{DataType, SchemaRef};
use lake::manifest::Part;
use lake::{IdBuilder, Job, Result};
use tables::{TableReader, column, first_copies, schema};

use crate::identifiers;

const FORMAT_VERSION: u32 = 1;

/// What makes two rows the same.
#[derive(Clone, Copy)]
pub(crate) enum Identity {
    /// Every row counts.
    None,
    Key(&'static str),
    TextId(&'static str),
}

pub struct Table {
    pub(crate) name: String,
    /// Changes whenever the content does.
    #[cfg_attr(not(any(feature = "aws", feature = "gcp")), allow(dead_code))]
    pub(crate) id: String,
    pub(crate) schema: SchemaRef,
    pub(crate) sources: Vec<Source>,
}

pub(crate) struct Source {
    pub(crate) key: String,
    pub(crate) reader: TableReader,
    /// The table's name for each of the file's columns.
    pub(crate) columns: Vec<String>,
    /// One bit per row, clear where an earlier file holds the row too. `None` when no row is a repeat.
    pub(crate) first_copies: Option<BooleanBuffer>,
}

impl Table {
    pub(crate) fn open(job: &Job, name: &str, parts: &[&Part], identity: Identity) -> Result<Self> {
        let readers = parts.iter().map(|part| TableReader::open(&job.store, &part.key)).collect::<Result<Vec<_>>>()?;
        let masks = match identity {
            Identity::None => Vec::new(),
            Identity::Key(key) => first_copies(&job.store, parts.iter().copied(), key, job.budget)?,
            Identity::TextId(id) => first_ids(&readers, id)?,
        };
        let mut masks = masks.into_iter().map(|mask| (mask.count_set_bits() < mask.len()).then_some(mask));
        let mut columns = Columns::default();
        let sources = parts.iter().zip(readers).map(|(part, reader)| Source {
            key: part.key.clone(),
            columns: columns.merge(reader.schema()),
            reader,
            first_copies: masks.next().flatten(),
        });
        let sources = sources.collect();
        let id = parts.iter().fold(IdBuilder::new(name, FORMAT_VERSION), |id, part| id.with(&part.key)).finish();
        Ok(Self { name: name.to_owned(), id, schema: columns.into_schema(), sources })
    }
}

/// The union of several files' columns.
#[derive(Default)]
struct Columns(Vec<(String, DataType)>);

impl Columns {
    /// Names each of a file's columns. Those that would clash in name or type get a number.
    fn merge(&mut self, file: &SchemaRef) -> Vec<String> {
        let mut names: Vec<String> = Vec::new();
        // Names that are safe already keep themselves, so that a source's `Review Key` cannot displace ours.
        let reserved: HashSet<&String> = file.fields().iter().map(|field| field.name()).collect();
        for field in file.fields() {
            let stem = identifiers::safe(field.name(), "column");
            let known_type = |name: &String| self.0.iter().find(|column| column.0 == *name).map(|column| &column.1);
            let is_free = |name: &String| {
                (name == field.name() || !reserved.contains(name))
                    && !names.contains(name)
                    && known_type(name).is_none_or(|known| known == field.data_type())
            };
            let mut name = stem.clone();
            for number in 2.. {
                if is_free(&name) {
                    break;
                }
                name = format!("{stem}_{number}");
            }
            if known_type(&name).is_none() {
                self.0.push((name.clone(), field.data_type().clone()));
            }
            names.push(name);
        }
        names
    }

    fn into_schema(mut self) -> SchemaRef {
        self.0.sort_by_key(|(name, _)| name == schema::REVIEW_KEY);
        schema::of(self.0)
    }
}

/// [`first_copies`] for the small tables whose rows are known by a text id.
fn first_ids(readers: &[TableReader], id_column: &str) -> Result<Vec<BooleanBuffer>> {
    let mut seen = HashSet::new();
    let mask = |reader: &TableReader| {
        let mut mask = BooleanBufferBuilder::new(reader.num_rows());
        for batch in reader.groups(&[id_column]) {
            for id in column::<StringArray>(&batch?, id_column)? {
                mask.append(id.is_none_or(|id| seen.insert(Box::<str>::from(id))));
            }
        }
        Ok(mask.finish())
    };
    readers.iter().map(mask).collect()
}

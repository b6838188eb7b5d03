//! Spreads a JSON object over columns, which it learns as it meets new keys.

use std::collections::HashMap;

use super::scanner::{Fault, Scanner};
use crate::limits::{MAX_COLUMNS, MAX_KEY_NUM_BYTES};
use crate::records::{Cell, Rows};
use crate::table::Column;

/// `review.author.id` is as deep as a column is looked for.
const MAX_PATH_DEPTH: usize = 3;
/// Objects used as maps have endless keys; only this many are remembered as uninteresting.
const MAX_REMEMBERED_PATHS: usize = 4 * MAX_COLUMNS;
const MAX_NESTED_PATH_NUM_BYTES: usize = 200;

pub(super) struct Fields<'a> {
    pub(super) columns: Vec<Column>,
    is_known_column: &'a dyn Fn(&str) -> bool,
    by_path: HashMap<String, Option<usize>>,
    /// For the start of a record and then for each column: the column that came next last time, and its key as it was
    /// spelled up to the colon. Most records repeat the order, which saves decoding and hashing the key.
    successors: Vec<Option<(usize, Box<[u8]>)>>,
    path: String,
}

impl<'a> Fields<'a> {
    pub(super) fn new(is_known_column: &'a dyn Fn(&str) -> bool) -> Self {
        let (columns, by_path, path) = Default::default();
        Self { columns, is_known_column, by_path, successors: vec![None], path }
    }

    /// Reads the object at the scanner's position. Stops early once there are too many columns.
    pub(super) fn read_record(&mut self, scanner: &mut Scanner, rows: &mut Rows) -> Result<(), Fault> {
        scanner.position += 1;
        let mut previous = 0;
        while self.columns.len() <= MAX_COLUMNS && scanner.next_element(b'}', previous == 0)? {
            let column = self.read_key(scanner, previous)?;
            let cell = if scanner.peek()? == b'{' {
                self.path.clone_from(&self.columns[column].name);
                self.read_nested(scanner, 2, rows)?
            } else {
                scanner.value(1, &mut rows.unescaped)?
            };
            rows.set(column, cell);
            previous = column + 1;
        }
        Ok(())
    }

    /// Forgets the keys that only a broken or unfinished record had.
    pub(super) fn truncate(&mut self, num_columns: usize) {
        if self.columns.len() > num_columns {
            self.columns.truncate(num_columns);
            self.by_path.retain(|_, column| column.is_none_or(|column| column < num_columns));
            self.successors = vec![None; num_columns + 1];
        }
    }

    fn read_key(&mut self, scanner: &mut Scanner, previous: usize) -> Result<usize, Fault> {
        if let Some((column, spelling)) = &self.successors[previous]
            && scanner.rest().starts_with(spelling)
        {
            scanner.position += spelling.len();
            return Ok(*column);
        }
        let start = scanner.position;
        self.path.clear();
        scanner.key(&mut self.path)?;
        if scanner.position - start > MAX_KEY_NUM_BYTES {
            return Err(Fault::KeyTooLong);
        }
        let column = self.by_path.get(&self.path).copied().flatten().unwrap_or_else(|| self.add_column(false));
        self.successors[previous] = Some((column, scanner.text.as_bytes()[start..scanner.position].into()));
        Ok(column)
    }

    /// Gives the object's JSON text, and copies the values with a known path to columns of their own.
    fn read_nested(&mut self, scanner: &mut Scanner, depth: usize, rows: &mut Rows) -> Result<Cell, Fault> {
        let (start, parent_num_bytes) = (scanner.position, self.path.len());
        scanner.position += 1;
        let mut is_first = true;
        while scanner.next_element(b'}', is_first)? {
            self.path.truncate(parent_num_bytes);
            self.path.push('.');
            scanner.key(&mut self.path)?;
            if scanner.peek()? == b'{' && depth < MAX_PATH_DEPTH {
                self.read_nested(scanner, depth + 1, rows)?;
            } else {
                let cell = scanner.value(depth, &mut rows.unescaped)?;
                if let Some(column) = self.nested_column() {
                    rows.set(column, cell);
                }
            }
            is_first = false;
        }
        Ok(Cell::raw(start..scanner.position))
    }

    fn nested_column(&mut self) -> Option<usize> {
        if self.path.len() > MAX_NESTED_PATH_NUM_BYTES || self.columns.len() > MAX_COLUMNS {
            return None;
        }
        if let Some(&column) = self.by_path.get(&self.path) {
            return column;
        }
        if (self.is_known_column)(&self.path) {
            return Some(self.add_column(true));
        }
        if self.by_path.len() < MAX_REMEMBERED_PATHS {
            self.by_path.insert(self.path.clone(), None);
        }
        None
    }

    fn add_column(&mut self, is_nested: bool) -> usize {
        self.by_path.insert(self.path.clone(), Some(self.columns.len()));
        self.columns.push(Column { name: self.path.clone(), is_nested });
        self.successors.push(None);
        self.columns.len() - 1
    }
}

//! Decides the separator, the quoting and the header from the start of a file.

use super::header::{Shape, find_shape};
use super::split::{self, Escape, Quoted, Quotes, Separator};
use super::{Delimited, Quoting, is_blank};
use crate::error::{Error, Result};
use crate::limits::{MAX_COLUMNS, too_many_columns};
use crate::records::Rows;
use crate::table::Column;

const SAMPLE_NUM_ROWS: usize = 200;
/// In rising order of preference: a file that two of them explain equally well uses the later, rarer one.
const SEPARATORS: [Separator; 5] = [
    Separator::Byte(b','),
    Separator::Byte(b'|'),
    Separator::Byte(b';'),
    Separator::Byte(b'\t'),
    Separator::DoubleColon,
];

/// Returns the parser and the offset of the first record. `is_whole` says that `head` is all of the text.
pub(crate) fn sniff_text(head: &str, is_whole: bool, is_known: &dyn Fn(&str) -> bool) -> Result<(Delimited, usize)> {
    let opening = head.trim_start().chars().take(9).collect::<String>().to_lowercase();
    if ["<!doctype", "<html", "<?xml"].iter().any(|mark| opening.starts_with(mark)) {
        let message = "it is a web page or XML, as a refused download leaves; use CSV, TSV, JSON, Parquet or xlsx";
        return Err(Error::NotData(message.to_owned()));
    }
    let (separators, start) = match head.as_bytes() {
        [b's', b'e', b'p', b'=', byte @ ..0x80, b'\r' | b'\n', ..] => (&[Separator::Byte(*byte)][..], 6),
        _ => (&SEPARATORS[..], 0),
    };
    let shaped = separators.iter().filter_map(|&separator| {
        let sample = Sample::read(head, start, is_whole, separator, guess_quoting(head, separator));
        Some((find_shape(&sample.rows, is_known)?, sample))
    });
    let best = shaped.max_by_key(|(shape, _)| (shape.num_known_names, shape.num_rows_of_that_width));
    let lone_column = || Sample::read(head, start, is_whole, Separator::Byte(b'\t'), Quoting::Always);
    let (shape, sample) = match best {
        // Commas in a lone column of reviews can look like a table without a header.
        Some((shape, sample)) if shape.num_known_names > 0 || shape.num_rows_of_that_width == sample.rows.len() => {
            (shape, sample)
        }
        _ => lone_column().with_one_column(is_known).or(best).ok_or_else(|| no_table(head))?,
    };
    sample.into_parser(&shape, start)
}

/// For a sheet rendered as CSV, whose rows end at their last value.
pub(crate) fn sniff_sheet(head: &str, is_whole: bool, is_known: &dyn Fn(&str) -> bool) -> Result<(Delimited, usize)> {
    let mut sample = Sample::read(head, 0, is_whole, Separator::Byte(b','), Quoting::Always);
    let width = sample.rows.iter().map(Vec::len).max().unwrap_or(0);
    sample.rows.iter_mut().for_each(|row| row.resize(width, String::new()));
    let (shape, sample) = match find_shape(&sample.rows, is_known) {
        Some(shape) => (shape, sample),
        None => sample.with_one_column(is_known).ok_or_else(|| no_table(head))?,
    };
    let (parser, start) = sample.into_parser(&shape, 0)?;
    Ok((Delimited { min_width: 1, ..parser }, start))
}

fn no_table(head: &str) -> Error {
    let message = match is_blank(head) {
        true => "it is empty; export or download it again",
        false => "it has no columns; use CSV, TSV, JSON, Parquet or xlsx, with a header that names them",
    };
    Error::NotData(message.to_owned())
}

/// Commas and semicolons are common in text, so their files must quote. Tabs and bars are not, and theirs often don't.
fn guess_quoting(head: &str, separator: Separator) -> Quoting {
    let separator = match separator {
        Separator::DoubleColon => return Quoting::Never,
        Separator::Byte(b',' | b';') => return Quoting::Always,
        Separator::Byte(byte) => char::from(byte),
    };
    let (mut num_quoted, mut num_literal, mut num_quoted_commas, mut has_bare_commas) = (0, 0, 0, false);
    for (index, line) in head.lines().filter(|line| line.contains(separator)).enumerate() {
        for cell in line.split(separator).map(str::trim) {
            match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')) {
                Some(inner) if inner.replace("\"\"", "").contains('"') => num_literal += 1,
                Some(inner) if index == 0 || inner.is_empty() || inner.contains('"') => num_quoted += 1,
                Some(inner) => num_quoted_commas += usize::from(inner.contains(',')),
                // A quote at one end may belong to a cell that spans lines, in which other quotes are doubled.
                None if cell.replace("\"\"", "").trim_matches('"').contains('"') => num_literal += 1,
                None => has_bare_commas |= cell.contains(',') && !cell.contains('"'),
            }
        }
    }
    // Excel also quotes every cell that holds a comma.
    match (num_quoted + if has_bare_commas { 0 } else { num_quoted_commas }, num_literal) {
        (quoted, literal) if quoted > literal => Quoting::Always,
        (_, 0) => Quoting::Unsure,
        _ => Quoting::Never,
    }
}

/// The first rows that are not blank, as one dialect reads them.
struct Sample {
    separator: Separator,
    quoting: Quoting,
    rows: Vec<Vec<String>>,
    /// The offset after each row.
    ends: Vec<usize>,
}

impl Sample {
    fn read(head: &str, mut start: usize, is_whole: bool, separator: Separator, quoting: Quoting) -> Self {
        let mut sample = Self { separator, quoting, rows: Vec::new(), ends: Vec::new() };
        let mut cells = Rows::default();
        while start < head.len()
            && sample.rows.len() < SAMPLE_NUM_ROWS
            && let Some((line, line_end)) = split::line_at(head, start, is_whole)
        {
            cells.discard();
            let quoted = match separator {
                Separator::Byte(separator) if quoting == Quoting::Always => {
                    Quotes { separator, escape: Escape::Doubled, max_width: MAX_COLUMNS }
                        .split(head, start, is_whole, &mut cells)
                }
                _ => Quoted::Malformed,
            };
            let end = if let Quoted::EndsAt(end) = quoted {
                end
            } else {
                cells.discard();
                split::plain(head, line, separator, &mut cells);
                line_end
            };
            start = (end + 1).min(head.len());
            if !cells.open_cells(head).all(is_blank) {
                sample.rows.push(cells.open_cells(head).map(|cell| cell.trim().to_owned()).collect());
                sample.ends.push(start);
            }
        }
        sample
    }

    /// A file of nothing but reviews, under a name such as `text`.
    fn with_one_column(self, is_known: &dyn Fn(&str) -> bool) -> Option<(Shape, Self)> {
        let is_one_column = is_known(self.rows.first()?.first()?) && self.rows.iter().all(|row| row.len() == 1);
        let shape = Shape { header: Some(0), width: 1, num_known_names: 1, num_rows_of_that_width: self.rows.len() };
        is_one_column.then_some((shape, self))
    }

    fn into_parser(mut self, shape: &Shape, start: usize) -> Result<(Delimited, usize)> {
        if shape.width > MAX_COLUMNS {
            return Err(Error::Unreadable(too_many_columns()));
        }
        let (names, start) = match shape.header {
            Some(index) => (self.rows.swap_remove(index), self.ends[index]),
            None => (vec![String::new(); shape.width], start),
        };
        let parser = Delimited {
            separator: self.separator,
            quoting: self.quoting,
            // A separator at the end of the header need not be repeated in every row.
            min_width: names.iter().rposition(|name| !name.is_empty()).map_or(shape.width, |last| last + 1),
            columns: names.into_iter().map(|name| Column { name, is_nested: false }).collect(),
            num_rows_above_header: shape.header.unwrap_or(0),
        };
        Ok((parser, start))
    }
}

//! Finds the header among titles and export details, or finds that there is none.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

const MAX_ROWS_ABOVE_HEADER: usize = 30;
const MAX_NAME_NUM_WORDS: usize = 5;

pub(super) struct Shape {
    /// The index of the header among the rows.
    pub(super) header: Option<usize>,
    pub(super) width: usize,
    pub(super) num_known_names: usize,
    pub(super) num_rows_of_that_width: usize,
}

/// `rows` are the first rows that are not blank, with trimmed cells. `None` when they do not form a table.
pub(super) fn find_shape(rows: &[Vec<String>], is_known_column: &dyn Fn(&str) -> bool) -> Option<Shape> {
    let mut num_rows_by_width = BTreeMap::new();
    for row in rows {
        *num_rows_by_width.entry(row.len()).or_insert(0usize) += 1;
    }
    let (&usual_width, _) = num_rows_by_width.iter().max_by_key(|&(&width, &num_rows)| (num_rows, width))?;
    let top = &rows[..rows.len().min(MAX_ROWS_ABOVE_HEADER + 1)];
    let count_known =
        |row: &Vec<String>| row.iter().filter(|name| is_known_column(name)).collect::<BTreeSet<_>>().len();
    let num_known: Vec<usize> = top.iter().map(count_known).collect();
    let shape = |header: Option<usize>| {
        let width = header.map_or(usual_width, |index| rows[index].len());
        let num_known_names = header.map_or(0, |index| num_known[index]);
        Shape { header, width, num_known_names, num_rows_of_that_width: num_rows_by_width[&width] }
    };

    let best =
        (0..top.len()).max_by_key(|&index| (num_known[index], top[index].len() == usual_width, Reverse(index)))?;
    if num_known[best] >= 2 {
        return Some(shape(Some(best)));
    }
    if usual_width < 2 || num_rows_by_width[&usual_width] * 2 <= rows.len() {
        return None;
    }
    // With few known names, a header is a full row of short words that comes before any data.
    let is_full = |row: &[String]| row.len() == usual_width && row.iter().filter(|cell| !cell.is_empty()).count() >= 2;
    let mut leading = (0..top.len())
        .filter(|&index| is_full(&top[index]))
        .take_while(|&index| could_be_names(&top[index], &rows[index + 1..]));
    let recurs = |index: usize| {
        let repeats =
            |row: &Vec<String>| row.iter().zip(&rows[index]).any(|(cell, name)| cell == name && !name.is_empty());
        !is_numbering(&rows[index]) && rows[index + 1..].iter().any(repeats)
    };
    let with_known_name = leading.clone().find(|&index| num_known[index] > 0);
    Some(shape(with_known_name.or_else(|| leading.next().filter(|&index| !recurs(index)))))
}

fn could_be_names(row: &[String], below: &[Vec<String>]) -> bool {
    let is_number =
        |cell: &String| cell.starts_with(|first: char| first.is_ascii_digit()) && !cell.contains(char::is_alphabetic);
    let is_long = |cell: &String| cell.split_whitespace().nth(MAX_NAME_NUM_WORDS).is_some();
    // A survey's questions are as long as its answers, but stand above numbers.
    let heads_numbers = |(column, name): (usize, &String)| {
        name.contains(' ')
            && !below.is_empty()
            && below.iter().all(|row| row.get(column).is_none_or(|cell| cell.is_empty() || is_number(cell)))
    };
    is_numbering(row)
        || !row.iter().any(is_number) && (!row.iter().any(is_long) || row.iter().enumerate().any(heads_numbers))
}

/// `0,1,2`, which pandas writes for columns without names.
fn is_numbering(row: &[String]) -> bool {
    row.iter().skip_while(|cell| cell.is_empty()).zip(0..).all(|(cell, number)| cell.parse() == Ok(number))
}

//! JSON arrays, JSON Lines and arrays inside an envelope, one record at a time however the text is laid out.

mod envelope;
mod fields;
mod scanner;

use fields::Fields;
use scanner::{Fault, Scanner};

use crate::error::{Error, Result};
use crate::limits::{MAX_COLUMNS, MAX_JSON_DEPTH, MAX_KEY_NUM_BYTES, too_many_columns};
use crate::records::{Defect, Rows};
use crate::table::{Column, Halt, Parser};

/// Where the JSON in `head` starts, after any comment or code fence; `None` when it is some other text.
pub(crate) fn start_of_json(head: &str) -> Option<usize> {
    let mut rest = head.trim_start();
    while is_remark(rest) {
        rest = rest.split_once('\n')?.1.trim_start();
    }
    // `[id],[text]` is a header, as SQL tools write it.
    let is_json = rest.starts_with('{')
        || rest
            .strip_prefix('[')
            .is_some_and(|items| items.starts_with("null") || !items.starts_with(char::is_alphabetic));
    is_json.then(|| head.len() - rest.len())
}

fn is_remark(line: &str) -> bool {
    line.starts_with("//") || line.starts_with("```")
}

pub(crate) struct Json<'a> {
    fields: Fields<'a>,
    /// The keys from an envelope to its records; empty without one.
    path: Vec<String>,
    is_array: bool,
    is_in_records: bool,
    is_in_array_of_envelopes: bool,
    envelope_depth: usize,
}

impl<'a> Json<'a> {
    pub(crate) fn sniff(head: &str, is_known_column: &'a dyn Fn(&str) -> bool) -> Result<Self> {
        let is_array = head.starts_with('[');
        let start: String = head.split_whitespace().flat_map(str::chars).take(100).collect();
        if !is_array && start.split_once(':').is_some_and(|(_, value)| value.starts_with("{\"0\":")) {
            let message = "it holds one JSON object per column, as pandas writes by default; use orient=\"records\"";
            return Err(Error::Unreadable(message.to_owned()));
        }
        let mut first = Scanner { text: head, position: usize::from(is_array) };
        Ok(Self {
            fields: Fields::new(is_known_column),
            path: envelope::path_to_records(&mut first, is_known_column),
            is_array,
            is_in_records: false,
            is_in_array_of_envelopes: false,
            envelope_depth: 0,
        })
    }

    fn record(&mut self, scanner: &mut Scanner, rows: &mut Rows) -> Result<(), Fault> {
        let (start, num_columns) = (scanner.position, self.fields.columns.len());
        self.fields.read_record(scanner, rows).inspect_err(|_| self.fields.truncate(num_columns))?;
        rows.gather(scanner.text);
        rows.finish(start..scanner.position, None);
        Ok(())
    }

    /// Enters the envelope's member at the position if it leads to the records, and skips it otherwise.
    fn member(&mut self, scanner: &mut Scanner) -> Result<(), Fault> {
        let mut key = String::new();
        scanner.key(&mut key)?;
        let is_last_key = self.envelope_depth == self.path.len();
        match (self.path.get(self.envelope_depth - 1) == Some(&key), scanner.peek()?) {
            (true, b'[') if is_last_key => self.is_in_records = true,
            (true, b'{') if !is_last_key => self.envelope_depth += 1,
            _ => return scanner.value(self.envelope_depth, &mut key).map(drop),
        }
        scanner.position += 1;
        Ok(())
    }

    fn advance(&mut self, scanner: &mut Scanner, rows: &mut Rows) -> Result<(), Fault> {
        let (start, has_envelope) = (scanner.position, !self.path.is_empty());
        match scanner.peek()? {
            b']' if self.is_in_records => self.is_in_records = false,
            b'{' if self.is_in_records || !has_envelope => return self.record(scanner, rows),
            _ if self.is_in_records => {
                scanner.value(1, &mut rows.unescaped)?;
                rows.finish(start..scanner.position, Some(Defect::NotAnObject));
                return Ok(());
            }
            b'}' if self.envelope_depth > 0 => self.envelope_depth -= 1,
            _ if self.envelope_depth > 0 => return self.member(scanner),
            b'{' => self.envelope_depth = 1,
            b'[' if self.is_array && has_envelope => self.is_in_array_of_envelopes = true,
            b'[' if self.is_array => self.is_in_records = true,
            b']' if self.is_in_array_of_envelopes => self.is_in_array_of_envelopes = false,
            _ => return Err(Fault::Expected("a record")),
        }
        scanner.position += 1;
        Ok(())
    }

    /// Between top-level values, a line is all that a fault can spoil. Returns `None` where the fault is fatal.
    fn skip_line(&self, text: &str, start: usize, is_last: bool, rows: &mut Rows) -> Option<Result<usize, Halt>> {
        let end = match text[start..].find('\n') {
            Some(num_bytes) => start + num_bytes,
            None if is_last => text.len(),
            None => return Some(Err(Halt::Incomplete)),
        };
        let line = text[start..end].trim_end();
        if !is_remark(line) {
            // The rest of an indented record could not be told from the next one.
            if self.is_array || line == "{" {
                return None;
            }
            rows.finish(start..start + line.len(), Some(Defect::InvalidJson));
        }
        Some(Ok(end))
    }
}

impl Parser for Json<'_> {
    fn step(&mut self, text: &str, start: usize, is_last: bool, rows: &mut Rows) -> Result<usize, Halt> {
        // A byte-order mark turns up between values where files were joined.
        let rest = text[start..].trim_start_matches([' ', ',', '\n', '\r', '\t', '\u{feff}']);
        if start + rest.len() < text.len() {
            return Ok(text.len() - rest.len());
        }
        let mut scanner = Scanner { text, position: start };
        let is_between_values = self.may_end();
        let problem = match self.advance(&mut scanner, rows) {
            Ok(()) if self.fields.columns.len() > MAX_COLUMNS => return Err(Halt::Invalid(start, too_many_columns())),
            Ok(()) => return Ok(scanner.position),
            Err(Fault::KeyTooLong) => {
                return Err(Halt::Invalid(
                    start,
                    format!("a key is longer than the limit of {MAX_KEY_NUM_BYTES} bytes"),
                ));
            }
            Err(Fault::TooDeep) => {
                let problem = format!("values are nested deeper than the limit of {MAX_JSON_DEPTH} levels");
                return Err(Halt::Invalid(start, problem));
            }
            Err(Fault::Incomplete) if is_last && is_between_values && rest.contains('\n') => Halt::Incomplete,
            Err(Fault::Incomplete) => return Err(Halt::Incomplete),
            Err(Fault::Expected(what)) => {
                Halt::Invalid(scanner.position, format!("invalid JSON: expected {what}; mend it or export it again"))
            }
        };
        is_between_values.then(|| self.skip_line(text, start, is_last, rows)).flatten().unwrap_or(Err(problem))
    }

    fn may_end(&self) -> bool {
        !self.is_in_records && !self.is_in_array_of_envelopes && self.envelope_depth == 0
    }

    fn columns(&self) -> &[Column] {
        &self.fields.columns
    }

    fn describe(&self) -> String {
        (if self.is_array || !self.path.is_empty() { "JSON array" } else { "JSON Lines" }).to_owned()
    }

    fn note(&self) -> Option<String> {
        let path = self.path.join(".");
        (!self.path.is_empty()).then(|| format!("the records are those under {path:?}; other keys were left out"))
    }
}

//! Streams one table's text through its parser, a bounded batch at a time.

use crate::Options;
use crate::delimited::{self, Delimited};
use crate::error::{Error, Result};
use crate::json::{self, Json};
use crate::limits::{MAX_RECORD_NUM_BYTES, record_too_large};
use crate::records::{Records, Rows, count_lines};

/// A batch ends at the first of these bounds. They depend on the content alone, so batches always fall alike.
const BATCH_NUM_BYTES: usize = 8 << 20;
const BATCH_NUM_RECORDS: usize = 64 << 10;
const BATCH_NUM_CELLS: usize = 1 << 20;
/// The dialect, the header and the shape of JSON are decided from this much text.
const HEAD_NUM_BYTES: usize = 512 << 10;

/// UTF-8 text in blocks. Parquet and sheets are rendered as text too, so that one header search and one treatment of
/// nested values serve every format.
pub(crate) trait TextSource {
    /// Appends the next block, and says whether another follows.
    fn append_to(&mut self, text: &mut String) -> Result<bool>;

    fn note(&self) -> Option<String> {
        None
    }
}

/// Why a parser cannot take a step.
pub(crate) enum Halt {
    /// The text ends inside a record.
    Incomplete,
    /// The problem, and the offset at which it shows.
    Invalid(usize, String),
}

pub(crate) trait Parser {
    /// Reads at most one record from `start`, which is before the end of `text`, and returns where to go on.
    fn step(&mut self, text: &str, start: usize, is_last: bool, rows: &mut Rows) -> Result<usize, Halt>;

    /// Whether the text may end here.
    fn may_end(&self) -> bool;

    fn columns(&self) -> &[Column];

    fn describe(&self) -> String;

    fn note(&self) -> Option<String>;
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Column {
    /// Empty where the header has none, or there is no header.
    pub name: String,
    /// A copy of a value inside another column, named by its path: `author.id`.
    pub is_nested: bool,
}

/// One file, member or sheet, being read.
pub struct Table<'a> {
    text: Text<'a>,
    parser: Box<dyn Parser + 'a>,
    /// Text that has been read but not parsed.
    pending: String,
    format: String,
    has_lines: bool,
    num_records: u64,
}

impl<'a> Table<'a> {
    pub(crate) fn of_text(source: Box<dyn TextSource + 'a>, layers: &[&str], options: Options<'a>) -> Result<Self> {
        let (text, head) = Text::open(source, true)?;
        let (parser, start): (Box<dyn Parser>, _) = match json::start_of_json(&head) {
            Some(start) => (Box::new(Json::sniff(&head[start..], options.is_known_column)?), start),
            None => {
                let (parser, start) = delimited::sniff_text(&head, !text.has_more, options.is_known_column)?;
                (Box::new(parser), start)
            }
        };
        let format = [layers, &[&parser.describe()]].concat().join(", ");
        Ok(Self { text, parser, pending: head[start..].to_owned(), format, has_lines: true, num_records: 0 })
    }

    pub(crate) fn of_json_rows(
        source: Box<dyn TextSource + 'a>,
        layers: &[&str],
        options: Options<'a>,
    ) -> Result<Self> {
        let (text, pending) = Text::open(source, false)?;
        let parser = Box::new(Json::sniff(&pending, options.is_known_column)?);
        Ok(Self { text, parser, pending, format: layers.join(", "), has_lines: false, num_records: 0 })
    }

    pub(crate) fn of_sheet_rows(source: Box<dyn TextSource + 'a>, layers: &[&str], options: Options) -> Result<Self> {
        let (text, head) = Text::open(source, false)?;
        let (parser, start): (Delimited, _) = delimited::sniff_sheet(&head, !text.has_more, options.is_known_column)?;
        let pending = head[start..].to_owned();
        Ok(Self {
            text,
            parser: Box::new(parser),
            pending,
            format: layers.join(", "),
            has_lines: false,
            num_records: 0,
        })
    }

    /// In words, such as `gzip, JSON array`.
    pub fn format(&self) -> &str {
        &self.format
    }

    /// The columns so far: in JSON, a later record may add one at the end.
    pub fn columns(&self) -> &[Column] {
        self.parser.columns()
    }

    /// What was assumed or left out so far.
    pub fn notes(&self) -> Vec<String> {
        [self.text.source.note(), self.parser.note()].into_iter().flatten().collect()
    }

    /// Replaces `records` with the next batch. Returns false, and leaves it empty, at the end.
    pub fn read_into(&mut self, records: &mut Records) -> Result<bool> {
        loop {
            let is_over = self.read_batch(records)?;
            if is_over || !records.is_empty() {
                return Ok(!records.is_empty());
            }
        }
    }

    fn read_batch(&mut self, records: &mut Records) -> Result<bool> {
        records.rows.clear();
        records.raw.clear();
        records.raw.reserve(if self.text.has_more { BATCH_NUM_BYTES + 2 * HEAD_NUM_BYTES } else { 0 });
        records.raw.push_str(&self.pending);
        records.first_number = self.num_records + 1;
        records.first_line = self.has_lines.then(|| self.text.num_lines - count_lines(&self.pending) + 1);
        let mut start = 0;
        while start < BATCH_NUM_BYTES && records.len() < BATCH_NUM_RECORDS && records.rows.num_cells() < BATCH_NUM_CELLS
        {
            let num_left = records.raw.len() - start;
            let step = match num_left {
                0 => Err(Halt::Incomplete),
                _ => self.parser.step(&records.raw, start, !self.text.has_more, &mut records.rows),
            };
            match step {
                Ok(end) if end - start <= MAX_RECORD_NUM_BYTES => start = end,
                Err(Halt::Invalid(offset, problem)) => return Err(self.error_at(records, offset, &problem)),
                Ok(_) => return Err(self.error_at(records, start, &record_too_large())),
                Err(Halt::Incomplete) if num_left > MAX_RECORD_NUM_BYTES => {
                    return Err(self.error_at(records, start, &record_too_large()));
                }
                Err(Halt::Incomplete) if self.text.has_more => {
                    records.rows.discard();
                    // Doubling keeps the work on one long record linear.
                    let wanted = start + (2 * num_left).min(MAX_RECORD_NUM_BYTES) + 1;
                    if let Err(error) = self.text.fill(&mut records.raw, wanted) {
                        return Err(self.error_at(records, start, &error.to_string()));
                    }
                }
                Err(Halt::Incomplete) if num_left == 0 && self.parser.may_end() => break,
                Err(Halt::Incomplete) => {
                    let problem =
                        "the file ends here unfinished, so it is probably truncated; export or download it again";
                    return Err(self.error_at(records, start, problem));
                }
            }
        }
        self.pending.clear();
        self.pending.push_str(&records.raw[start..]);
        self.num_records += records.len() as u64;
        Ok(self.pending.is_empty() && !self.text.has_more && self.parser.may_end())
    }

    fn error_at(&self, records: &Records, offset: usize, problem: &str) -> Error {
        let number = records.first_number + records.len() as u64;
        let (before, after) = records.raw.split_at(records.raw.floor_char_boundary(offset));
        let byte = self.text.num_bytes - after.len() as u64;
        Error::Unreadable(match records.first_line {
            Some(line) => format!("record {number} (line {}, byte {byte}): {problem}", line + count_lines(before)),
            None => format!("record {number}: {problem}"),
        })
    }
}

/// A source, and how far it has been read.
struct Text<'a> {
    source: Box<dyn TextSource + 'a>,
    has_more: bool,
    ends_lines_with_cr: bool,
    num_bytes: u64,
    num_lines: u64,
}

impl<'a> Text<'a> {
    /// Also returns the start of the text.
    fn open(source: Box<dyn TextSource + 'a>, may_use_cr: bool) -> Result<(Self, String)> {
        let mut text = Self { source, has_more: true, ends_lines_with_cr: false, num_bytes: 0, num_lines: 0 };
        let mut head = String::new();
        text.fill(&mut head, HEAD_NUM_BYTES)?;
        if text.num_lines == 0 && !head.contains('\r') && json::start_of_json(&head).is_none() {
            text.fill(&mut head, MAX_RECORD_NUM_BYTES + 1)?;
            if text.num_lines == 0 && head.len() > MAX_RECORD_NUM_BYTES {
                return Err(Error::Unreadable(format!("line 1: {}", record_too_large())));
            }
        }
        let first_break = head.find(['\r', '\n']).map(|start| head[start..].trim_start_matches('\r'));
        if may_use_cr && first_break.is_some_and(|rest| !rest.starts_with('\n')) {
            text.ends_lines_with_cr = true;
            head = with_line_feeds(&head);
            (text.num_bytes, text.num_lines) = (head.len() as u64, count_lines(&head));
        }
        Ok((text, head))
    }

    fn fill(&mut self, text: &mut String, wanted_num_bytes: usize) -> Result<()> {
        while self.has_more && text.len() < wanted_num_bytes {
            let start = text.len();
            let appended = self.source.append_to(text);
            if self.ends_lines_with_cr {
                let block = text.split_off(start);
                text.push_str(&with_line_feeds(&block));
            }
            self.num_bytes += (text.len() - start) as u64;
            self.num_lines += count_lines(&text[start..]);
            self.has_more = appended?;
        }
        Ok(())
    }
}

fn with_line_feeds(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

//! The sheets of an xlsx workbook, rendered as CSV.

use std::fmt::Write;
use std::io;

use calamine::{Cell, DataRef, Reader, SheetType, Xlsx, XlsxError};
use zip::ZipArchive;

use crate::blob::{Blob, SeekRead};
use crate::error::{Error, Result, decode};
use crate::limits::{Expansion, MAX_COLUMNS, MAX_IN_MEMORY_NUM_BYTES, too_many_columns, worded};
use crate::table::TextSource;

const FORMAT: &str = "workbook";
const BLOCK_NUM_BYTES: usize = 256 << 10;

type Workbook = Xlsx<Box<dyn SeekRead>>;
type NextCell<'a> = Box<dyn FnMut() -> Result<Option<Cell<DataRef<'a>>>, XlsxError> + 'a>;

/// Unpacks every part once, since sizes in a zip's directory can lie and the workbook library trusts them.
pub(crate) fn check_sizes(archive: &mut ZipArchive<Box<dyn SeekRead>>, expansion: &Expansion) -> Result<()> {
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| Error::damaged(FORMAT, error))?;
        let is_streamed = part.name().is_ok_and(|name| name.contains("/worksheets/") || name.contains("/media/"));
        let num_bytes = io::copy(&mut expansion.watch(FORMAT, part), &mut io::sink());
        if num_bytes.map_err(|error| worded(FORMAT, error))? > MAX_IN_MEMORY_NUM_BYTES && !is_streamed {
            let limit = MAX_IN_MEMORY_NUM_BYTES >> 20;
            return Err(Error::Unreadable(format!(
                "its text is past the limit of {limit} MiB for xlsx; save it as CSV"
            )));
        }
    }
    Ok(())
}

/// Also returns the names of the sheets that have cells.
pub(crate) fn open(file: &dyn Blob) -> Result<(Workbook, Vec<String>)> {
    let workbook = decode(FORMAT, || Workbook::new(file.open()))?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names = sheets.map(|sheet| sheet.name.clone()).collect();
    Ok((workbook, names))
}

pub(crate) struct SheetRows<'a> {
    next_cell: NextCell<'a>,
    expansion: &'a Expansion,
    /// The row and column of the last cell written.
    position: (u32, u32),
}

impl<'a> SheetRows<'a> {
    pub(crate) fn open(workbook: &'a mut Workbook, sheet: &str, expansion: &'a Expansion) -> Result<Self> {
        let mut cells = decode(FORMAT, || workbook.worksheet_cells_reader(sheet))?;
        Ok(Self { next_cell: Box::new(move || cells.next_cell()), expansion, position: (0, 0) })
    }

    fn append_cell(&mut self, cell: &Cell<DataRef>, text: &mut String) -> Result<()> {
        let (row, column) = cell.get_position();
        if column as usize >= MAX_COLUMNS {
            return Err(Error::Unreadable(too_many_columns()));
        }
        if row != self.position.0 {
            text.push('\n');
            self.position = (row, 0);
        }
        text.extend((self.position.1..column).map(|_| ','));
        self.position.1 = column;
        let written = match cell.get_value() {
            DataRef::Int(number) => write!(text, "{number}"),
            DataRef::Float(number) => write!(text, "{number}"),
            DataRef::Bool(flag) => write!(text, "{flag}"),
            DataRef::SharedString(value) => write!(text, "\"{}\"", value.replace('"', "\"\"")),
            DataRef::String(value) | DataRef::DateTimeIso(value) | DataRef::DurationIso(value) => {
                write!(text, "\"{}\"", value.replace('"', "\"\""))
            }
            DataRef::DateTime(moment) if moment.is_datetime() && (1.0..3e6).contains(&moment.as_f64()) => {
                match moment.to_ymd_hms_milli() {
                    (year, month, day, 0, 0, 0, _) => write!(text, "{year}-{month:02}-{day:02}"),
                    (year, month, day, hour, minute, second, _) => {
                        write!(text, "{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
                    }
                }
            }
            DataRef::DateTime(duration) => write!(text, "{}", duration.as_f64()),
            DataRef::Error(error) => write!(text, "{error}"),
            DataRef::Empty => Ok(()),
        };
        written.map_err(|error| Error::damaged(FORMAT, error))
    }
}

impl TextSource for SheetRows<'_> {
    fn append_to(&mut self, text: &mut String) -> Result<bool> {
        let start = text.len();
        while text.len() - start < BLOCK_NUM_BYTES {
            match decode(FORMAT, &mut self.next_cell)? {
                Some(cell) if *cell.get_value() == DataRef::Empty => {}
                Some(cell) => self.append_cell(&cell, text)?,
                None => {
                    text.push('\n');
                    return Ok(false);
                }
            }
        }
        self.expansion.spend(text.len() - start).map(|()| true)
    }
}

//! Dates and times in the usual spellings, as microseconds since 1970 in UTC. A time without an offset is taken as UTC.

use chrono::NaiveDate;
use lake::settings::DateOrder;

use super::number::{count, decimal};
use super::{excerpt, is_digits};

pub(crate) const MICROS_PER_DAY: i64 = 86_400_000_000;
const MAX_DATE_NUM_BYTES: usize = 96;
/// The serial number of 1 January 1970 in a spreadsheet.
const SERIAL_OF_1970: f64 = 25_569.0;

/// What the dates of one file show about the order of day and month, each with an example.
#[derive(Debug, Clone, Default)]
pub(crate) struct OrderClues {
    day_first: Clue,
    month_first: Clue,
    /// Either order gives a date, and the spelling has no custom that settles it.
    ambiguous: Clue,
    /// Some date would read differently under another order.
    pub(crate) order_matters: bool,
}

#[derive(Debug, Clone, Default)]
struct Clue {
    num_dates: u64,
    example: String,
}

impl Clue {
    fn add(&mut self, num_dates: u64, example: &str) {
        if self.num_dates == 0 {
            self.example = excerpt(example, MAX_DATE_NUM_BYTES).to_owned();
        }
        self.num_dates += num_dates;
    }
}

impl OrderClues {
    pub(crate) fn merge(&mut self, other: &Self) {
        self.day_first.add(other.day_first.num_dates, &other.day_first.example);
        self.month_first.add(other.month_first.num_dates, &other.month_first.example);
        self.ambiguous.add(other.ambiguous.num_dates, &other.ambiguous.example);
        self.order_matters |= other.order_matters;
    }

    /// `None` where no date needs an order. The error says why the file cannot settle it.
    pub(crate) fn order(&self) -> Result<Option<DateOrder>, String> {
        // One date in a hundred may be a slip of the pen.
        match (self.day_first.num_dates, self.month_first.num_dates) {
            (0, 0) if self.ambiguous.num_dates > 0 => Err(format!(
                "dates such as {:?} are ambiguous: no date in the file shows whether the day or the month comes first",
                self.ambiguous.example
            )),
            (0, 0) => Ok(None),
            (day_first, month_first) if month_first * 100 <= day_first => Ok(Some(DateOrder::DayFirst)),
            (day_first, month_first) if day_first * 100 <= month_first => Ok(Some(DateOrder::MonthFirst)),
            _ if !self.order_matters => Ok(None),
            _ => Err(format!(
                "the dates are ambiguous: {:?} has the day first and {:?} the month",
                self.day_first.example, self.month_first.example
            )),
        }
    }
}

/// With no `order`, a date that could be read both ways follows the custom of its spelling.
pub(crate) fn parse(text: &str, order: Option<DateOrder>, clues: &mut OrderClues) -> Option<i64> {
    if text.len() > MAX_DATE_NUM_BYTES {
        return None;
    }
    if is_digits(text) {
        return from_digits(text);
    }
    let spelled = Pieces::of(text).and_then(|pieces| Some(midnight(pieces.date(text, order, clues)?)? + pieces.time));
    spelled.or_else(|| from_number(count(text).map(|whole| whole as f64).or_else(|| decimal(text))?))
}

fn midnight((year, month, day): (u32, u32, u32)) -> Option<i64> {
    let date = NaiveDate::from_ymd_opt(year as i32, month, day).filter(|_| (1800..2200).contains(&year))?;
    Some(i64::from(date.to_epoch_days()) * MICROS_PER_DAY)
}

fn from_digits(digits: &str) -> Option<i64> {
    let number: i64 = digits.parse().ok()?;
    let compact = |date: i64| midnight((date as u32 / 10_000, date as u32 / 100 % 100, date as u32 % 100));
    match digits.len() {
        8 => compact(number),
        14 => {
            let seconds = number / 10_000 % 100 * 3600 + number / 100 % 100 * 60 + number % 100;
            Some(compact(number / 1_000_000)? + seconds * 1_000_000)
        }
        _ => from_number(number as f64),
    }
}

/// The units' ranges do not overlap for dates from 1973 to 2096, so the size of a number tells its unit.
fn from_number(number: f64) -> Option<i64> {
    let micros = match number {
        1e4..8e4 => ((number - SERIAL_OF_1970) * 86_400.0).round() * 1e6,
        1e8..4e9 => number * 1e6,
        1e11..4e12 => number * 1e3,
        1e14..4e15 => number,
        1e17..4e18 => number / 1e3,
        _ => return None,
    };
    Some(micros.round() as i64)
}

/// The numbers, the month's name and the time of day in a spelled date. Other words are ignored.
#[derive(Default)]
struct Pieces {
    /// Each value, and how many digits it has.
    numbers: [(u32, usize); 3],
    num_numbers: usize,
    month: Option<u32>,
    /// Microseconds from the date's midnight in UTC.
    time: i64,
}

impl Pieces {
    fn of(mut text: &str) -> Option<Self> {
        let mut pieces = Self::default();
        while let Some(first) = text.chars().next() {
            if first.is_ascii_digit() {
                let (value, num_digits) = take_number(&mut text)?;
                if text.starts_with(':') && num_digits <= 2 {
                    pieces.time = take_time(value, &mut text)?;
                } else {
                    *pieces.numbers.get_mut(pieces.num_numbers)? = (value, num_digits);
                    pieces.num_numbers += 1;
                }
            } else {
                let word_end = text.find(|letter: char| !letter.is_alphabetic()).unwrap_or(text.len());
                pieces.month = month(&text[..word_end]).or(pieces.month);
                text = &text[word_end.max(first.len_utf8())..];
            }
        }
        Some(pieces)
    }

    fn date(&self, text: &str, order: Option<DateOrder>, clues: &mut OrderClues) -> Option<(u32, u32, u32)> {
        let (first, second, year) = match (self.month, &self.numbers[..self.num_numbers]) {
            (Some(month), &[(year, 4), (day, _)]) => return Some((year, month, day)),
            (Some(month), &[(day, _), year]) => return Some((full_year(year)?, month, day)),
            (None, &[(year, 4), (month, _), (day, _)]) => return Some((year, month, day)),
            (None, &[(first, _), (second, _), year]) => (first, second, full_year(year)?),
            _ => return None,
        };
        let (day_first, month_first) = ((year, second, first), (year, first, second));
        let custom = match (midnight(day_first).is_some(), midnight(month_first).is_some()) {
            (false, false) => return None,
            _ if first == second => return Some(day_first),
            (true, false) => {
                clues.day_first.add(1, text);
                DateOrder::DayFirst
            }
            (false, true) => {
                clues.month_first.add(1, text);
                DateOrder::MonthFirst
            }
            (true, true) => {
                clues.order_matters = true;
                match text
                    .trim_start_matches(|letter: char| !letter.is_ascii_digit())
                    .bytes()
                    .find(|b| !b.is_ascii_digit())
                {
                    Some(b'.') => DateOrder::DayFirst,
                    // `09 1, 2016`, in Amazon's research files.
                    Some(b' ') if text.contains(", ") => DateOrder::MonthFirst,
                    _ => {
                        clues.ambiguous.add(1, text);
                        DateOrder::MonthFirst
                    }
                }
            }
        };
        Some(if order.unwrap_or(custom) == DateOrder::DayFirst { day_first } else { month_first })
    }
}

fn full_year((year, num_digits): (u32, usize)) -> Option<u32> {
    match num_digits {
        4 => Some(year),
        2 => Some(year + if year < 69 { 2000 } else { 1900 }),
        _ => None,
    }
}

fn take_number(text: &mut &str) -> Option<(u32, usize)> {
    let (digits, rest) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    *text = rest;
    Some((digits.parse().ok()?, digits.len()))
}

fn take_after(marks: &[char], text: &mut &str) -> Option<(u32, usize)> {
    let mut rest = text.strip_prefix(marks)?;
    take_number(&mut rest).inspect(|_| *text = rest)
}

/// `text` starts at the colon after `hour`.
fn take_time(mut hour: u32, text: &mut &str) -> Option<i64> {
    let (minute, _) = take_after(&[':'], text)?;
    let (second, _) = take_after(&[':'], text).unwrap_or_default();
    let (fraction, num_digits) = take_after(&['.', ','], text).unwrap_or_default();
    let micros = (f64::from(fraction) * 1e6 / 10f64.powi(num_digits as i32)) as i64;
    if hour > 24 || minute > 59 || second > 60 {
        return None;
    }
    *text = text.trim_start();
    for (suffix, hours) in [("am", 0), ("pm", 12)] {
        if text.get(..2).is_some_and(|start| start.eq_ignore_ascii_case(suffix)) {
            (hour, *text) = (hour % 12 + hours, text[2..].trim_start());
        }
    }
    *text = text.trim_start_matches("UTC").trim_start_matches("GMT");
    let sign = if text.starts_with('-') { -1 } else { 1 };
    let offset_minutes = match take_after(&['+', '-'], text) {
        Some((compact, 4)) => compact / 100 * 60 + compact % 100,
        Some((hours, ..=2)) => hours * 60 + take_after(&[':'], text).map_or(0, |(minutes, _)| minutes.min(59)),
        Some(_) => return None,
        None => 0,
    };
    let seconds = i64::from(hour * 3600 + minute * 60 + second) - sign * 60 * i64::from(offset_minutes);
    Some(seconds * 1_000_000 + micros)
}

/// In English, German, French, Spanish, Italian, Portuguese and Dutch.
fn month(word: &str) -> Option<u32> {
    let mut buffer = [0; 12];
    let lower = buffer.get_mut(..word.len()).filter(|lower| lower.len() >= 3)?;
    lower.copy_from_slice(word.as_bytes());
    lower.make_ascii_lowercase();
    Some(match str::from_utf8(lower).ok()? {
        "jan" | "january" | "januar" | "jänner" | "janv" | "janvier" | "ene" | "enero" | "gen" | "gennaio"
        | "janeiro" | "januari" => 1,
        "feb" | "february" | "februar" | "févr" | "fév" | "février" | "fevrier" | "febrero" | "febbraio" | "fev"
        | "fevereiro" | "februari" => 2,
        "mar" | "march" | "mär" | "mrz" | "märz" | "mars" | "marzo" | "março" | "mrt" | "maart" => 3,
        "apr" | "april" | "avr" | "avril" | "abr" | "abril" | "aprile" => 4,
        "may" | "mai" | "mayo" | "mag" | "maggio" | "maio" | "mei" => 5,
        "jun" | "june" | "juni" | "juin" | "junio" | "giu" | "giugno" | "junho" => 6,
        "jul" | "july" | "juli" | "juil" | "juillet" | "julio" | "lug" | "luglio" | "julho" => 7,
        "aug" | "august" | "août" | "aout" | "ago" | "agosto" | "augustus" => 8,
        "sep" | "sept" | "september" | "septembre" | "septiembre" | "set" | "settembre" | "setembro" => 9,
        "oct" | "october" | "okt" | "oktober" | "octobre" | "octubre" | "ott" | "ottobre" | "out" | "outubro" => 10,
        "nov" | "november" | "novembre" | "noviembre" | "novembro" => 11,
        "dec" | "december" | "dez" | "dezember" | "déc" | "décembre" | "decembre" | "dic" | "diciembre"
        | "dicembre" | "dezembro" => 12,
        _ => return None,
    })
}

use super::{is_digits, starts_with_digit};

const MAX_NUMBER_NUM_BYTES: usize = 32;
const MAX_COUNT: f64 = 1e15;

/// A number with a decimal point or a decimal comma, and no thousands separators.
pub(crate) fn decimal(text: &str) -> Option<f64> {
    match *text.as_bytes() {
        [digit @ b'0'..=b'9'] => return Some(f64::from(digit - b'0')),
        [digit @ b'0'..=b'9', b'.', tenth @ b'0'..=b'9'] => {
            return Some(f64::from((digit - b'0') * 10 + tenth - b'0') / 10.0);
        }
        _ if text.len() > MAX_NUMBER_NUM_BYTES => return None,
        _ => {}
    }
    let number = text.parse().ok().or_else(|| text.chars().map(plain_form).collect::<String>().parse().ok());
    number.filter(|number: &f64| number.is_finite())
}

fn plain_form(letter: char) -> char {
    match letter {
        ',' | '．' => '.',
        '−' => '-',
        '０'..='９' => char::from_digit(letter as u32 - '０' as u32, 10).unwrap_or(letter),
        _ => letter,
    }
}

/// A whole number that is not negative. Being whole, `1,204` and `1.204` both mean 1204.
pub(crate) fn count(text: &str) -> Option<i64> {
    if is_digits(text) {
        return text.parse().ok();
    }
    let whole = [".0", ",0", ".00", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
    let mut groups = whole.split([',', '.', ' ', '\'', '’', '\u{a0}', '\u{202f}']);
    let first = groups.next().filter(|first| is_digits(first) && first.len() <= 3 && !first.starts_with('0'));
    if first.is_some() && groups.all(|group| group.len() == 3 && is_digits(group)) {
        let mut digits = whole.chars().filter_map(|digit| digit.to_digit(10));
        return digits.try_fold(0i64, |count, digit| count.checked_mul(10)?.checked_add(digit.into()));
    }
    let number = match text.strip_suffix(['k', 'K']) {
        Some(thousands) => (decimal(thousands.trim_end())? * 1000.0).round(),
        None => decimal(text)?,
    };
    (number.fract() == 0.0 && (0.0..MAX_COUNT).contains(&number)).then_some(number as i64)
}

/// A year or an age.
pub(crate) fn small_count(text: &str) -> Option<i32> {
    count(text)?.try_into().ok()
}

/// Helpful votes and, where the cell has both, total votes: `12`, `["1,204", "1,377"]`, `3/5`, `3 of 5 people …`.
pub(crate) fn votes(text: &str) -> Option<(i64, Option<i64>)> {
    if let Some(pair) = text.strip_prefix('[').and_then(|list| list.strip_suffix(']')) {
        let (helpful, total) = if pair.contains(['"', '\'']) {
            let mut quoted = pair.split(['"', '\'']).skip(1).step_by(2);
            (quoted.next()?, quoted.next()?)
        } else {
            pair.split_once(',').or_else(|| pair.trim().split_once(' '))?
        };
        return Some((count(helpful.trim())?, Some(count(total.trim())?)));
    }
    if let Some(helpful) = count(text) {
        return Some((helpful, None));
    }
    if text.starts_with("One person") {
        return Some((1, None));
    }
    let mut words = text.split([' ', '/']).filter(|word| !word.is_empty());
    let helpful = count(words.next()?)?;
    match words.find(|word| starts_with_digit(word)) {
        Some(total) => Some((helpful, Some(count(total).filter(|&total| total >= helpful)?))),
        None => Some((helpful, None)),
    }
}

//! Numbers as people read them, the same in a chart and in the table beside it.

/// `1234567.891` with two decimals is `1,234,567.89`.
pub fn fixed(value: f64, decimals: usize) -> String {
    if !value.is_finite() {
        return "–".to_owned();
    }
    let digits = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let mut text = String::new();
    if value < 0.0 && digits.bytes().any(|digit| matches!(digit, b'1'..=b'9')) {
        text.push('−');
    }
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

pub fn count(value: u64) -> String {
    fixed(value as f64, 0)
}

/// A share of one as a percentage that never rounds a few to none or most to all.
pub fn percent(share: f64) -> String {
    match share {
        _ if share > 0.0 && share < 0.0005 => "<0.1%".to_owned(),
        _ if (0.9995..1.0).contains(&share) => ">99.9%".to_owned(),
        _ if share == 0.0 || share == 1.0 => format!("{}%", fixed(share * 100.0, 0)),
        _ => format!("{}%", fixed(share * 100.0, 1)),
    }
}

/// At most three decimals, and none that is a trailing zero.
pub fn plain(value: f64) -> String {
    if value.is_finite() && (value.abs() >= 1e15 || (value != 0.0 && value.abs() < 1e-3)) {
        return format!("{value:.1e}").replace('-', "−");
    }
    fixed(value, 3).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// For axes: `2.5k`, `3M`.
pub fn compact(value: f64) -> String {
    match value.abs() {
        1e6..1e15 => format!("{}M", plain(value / 1e6)),
        1e3..1e6 => format!("{}k", plain(value / 1e3)),
        _ => plain(value),
    }
}

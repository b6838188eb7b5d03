use super::number::decimal;
use super::{flag, is_one_of};

const MAX_RATING_NUM_BYTES: usize = 48;
const POSITIVE: [&str; 13] = [
    "positive",
    "pos",
    "very positive",
    "positiv",
    "positif",
    "positivo",
    "good",
    "recommended",
    "fresh",
    "like",
    "liked",
    "thumbs up",
    "up",
];
const NEGATIVE: [&str; 14] = [
    "negative",
    "neg",
    "very negative",
    "negativ",
    "négatif",
    "negatif",
    "negativo",
    "bad",
    "not recommended",
    "rotten",
    "dislike",
    "disliked",
    "thumbs down",
    "down",
];
const NEUTRAL: [&str; 5] = ["neutral", "neu", "neutre", "neutro", "mixed"];
const NUMBER_WORDS: [&str; 10] = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"];
/// The words that may stand around a rating's numbers. Any other word could change their meaning.
const FILLERS: [&str; 33] = [
    "star",
    "stars",
    "out",
    "of",
    "rated",
    "rating",
    "point",
    "points",
    "pts",
    "bubbles",
    "stern",
    "sterne",
    "sternen",
    "von",
    "punkte",
    "punkten",
    "étoile",
    "étoiles",
    "etoiles",
    "sur",
    "de",
    "estrella",
    "estrellas",
    "estrelas",
    "su",
    "stella",
    "stelle",
    "van",
    "ster",
    "sterren",
    "★",
    "⭐",
    "*",
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rating {
    pub(crate) value: f64,
    /// The top of the scale, where the cell states or implies one.
    pub(crate) out_of: Option<f64>,
}

/// `4`, `4,5`, `4/5`, `80%`, `5.0 out of 5 stars`, `★★★★☆`, `FIVE`; and sentiment in words, as 0, 0.5 or 1 out of 1.
#[inline]
pub(crate) fn parse(text: &str) -> Option<Rating> {
    match decimal(text) {
        Some(value) => Some(Rating { value, out_of: None }),
        None if text.len() > MAX_RATING_NUM_BYTES => None,
        None => parse_words(text.trim_end_matches('.')),
    }
}

fn parse_words(text: &str) -> Option<Rating> {
    if let Some(value) = sentiment(text) {
        return Some(Rating { value, out_of: Some(1.0) });
    }
    if let Some(percent) = text.strip_suffix('%') {
        return Some(Rating { value: decimal(percent.trim_end())?, out_of: Some(100.0) });
    }
    if !text.is_empty() && text.chars().all(|glyph| "★⭐*☆½ \u{fe0f}".contains(glyph)) {
        let count = |glyphs: &[char]| text.matches(glyphs).count() as f64;
        let out_of = text.contains('☆').then(|| count(&['★', '⭐', '*', '☆', '½']));
        return Some(Rating { value: count(&['★', '⭐', '*']) + count(&['½']) / 2.0, out_of });
    }
    let text = text.strip_prefix("__label__").unwrap_or(text);
    let words = text.split([' ', '\u{a0}', '/', ':']).filter(|word| !word.is_empty() && !is_one_of(word, &FILLERS));
    let mut numbers = words.map(|word| {
        let spelled = || NUMBER_WORDS.iter().position(|name| name.eq_ignore_ascii_case(word));
        let digits = word.strip_suffix("-star").unwrap_or(word).trim_end_matches(['★', '⭐', '*']);
        decimal(digits).or_else(|| spelled().map(|index| index as f64 + 1.0))
    });
    match (numbers.next()??, numbers.next(), numbers.next()) {
        (value, None, _) => Some(Rating { value, out_of: None }),
        (value, Some(Some(top)), None) if top >= 1.0 && !text.contains(':') => {
            Some(Rating { value, out_of: Some(top) })
        }
        _ => None,
    }
}

fn sentiment(text: &str) -> Option<f64> {
    let named = [(&POSITIVE[..], 1.0), (&NEGATIVE[..], 0.0), (&NEUTRAL[..], 0.5)];
    let value = named.into_iter().find_map(|(words, value)| is_one_of(text, words).then_some(value));
    // A single letter could as well be a grade or a gender, and a digit is a number.
    value.or_else(|| flag(text).filter(|_| text.len() > 1 && text.chars().all(char::is_alphabetic)).map(f64::from))
}

//! Film titles as IMDb and MovieLens write them.

use super::is_digits;

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Title<'a> {
    /// Without the year's bracket, where that comes last.
    pub(crate) name: &'a str,
    /// For a series, its first year.
    pub(crate) year: Option<i32>,
    pub(crate) kind: Option<&'static str>,
}

/// The year is in the last bracket that holds one, so neither `(Le Pont)` nor `(I)` is taken for it.
pub(crate) fn parse(title: &str) -> Title<'_> {
    let episode = is_episode(title).then_some("episode");
    let dated = memchr::memrchr_iter(b'(', title.as_bytes()).find_map(|open| {
        let bracket = &title[open + 1..];
        let close = bracket.bytes().take(40).position(|byte| byte == b')')?;
        let (year, label) = bracket[..close].split_at_checked(4)?;
        let year = year.parse().ok().filter(|year| (1800..2200).contains(year))?;
        let after = bracket[close + 1..].trim_start();
        let name = Some(title[..open].trim_end()).filter(|name| after.is_empty() && !name.is_empty());
        Some(Title { name: name.unwrap_or(title), year: Some(year), kind: episode.or(Some(kind(label, after)?)) })
    });
    dated.unwrap_or(Title { name: title, year: None, kind: episode })
}

/// `label` follows the year inside its bracket. `None` when the bracket is not a date after all: `(2000 Edition)`.
fn kind(label: &str, after: &str) -> Option<&'static str> {
    let last_year = label.trim_start().strip_prefix(['–', '-', '—']);
    let label =
        last_year.map_or(label, |rest| rest.trim_start().trim_start_matches(|digit: char| digit.is_ascii_digit()));
    Some(match (label.trim(), after) {
        ("" | "TV Series" | "TV Mini Series" | "TV Mini-Series", _) if last_year.is_some() => "series",
        ("TV Series" | "TV Mini Series" | "TV Mini-Series", _) => "series",
        ("TV Movie", _) | ("", "(TV)") => "tv_movie",
        ("Video", _) | ("", "(V)") => "video",
        ("Video Game", _) | ("", "(VG)") => "game",
        ("TV Special", _) => "tv_special",
        ("TV Short", _) => "tv_short",
        ("TV Episode" | "Podcast Episode", _) => "episode",
        ("Podcast Series", _) => "podcast",
        ("Music Video", _) => "music_video",
        ("Short", _) => "short",
        ("", _) => "movie",
        _ => return None,
    })
}

/// Ends in `Season 1, Episode 6,696` or `Season Unknown, Episode Unknown`.
fn is_episode(title: &str) -> bool {
    let is_number = |word: &str| word == "Unknown" || word.trim_start_matches('-').split(',').all(is_digits);
    let mut words = title.rsplit(' ');
    !title.ends_with(')')
        && words.next().is_some_and(is_number)
        && match words.next() {
            Some("Episode") => {
                words.next().and_then(|season| season.strip_suffix(',')).is_some_and(is_number)
                    && words.next() == Some("Season")
            }
            Some("Season") => words.next().is_some_and(|before| before.is_empty() || before.ends_with(')')),
            _ => false,
        }
}

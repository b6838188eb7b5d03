//! Turns a review's markup into plain text. Only what is certainly markup is touched: `<3`, `R&D` and `a < b` stay.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::is_one_of;

const SCAN_NUM_BYTES: usize = 32;
const MAX_ENTITY_NUM_BYTES: usize = 34;
const MAX_TAG_NUM_BYTES: usize = 600;
const BLOCK_TAGS: [&str; 12] = ["p", "div", "li", "ul", "ol", "h1", "h2", "h3", "h4", "hr", "tr", "blockquote"];
const INLINE_TAGS: [&str; 14] =
    ["a", "b", "i", "u", "em", "strong", "span", "font", "img", "input", "video", "sup", "sub", "small"];

/// Holds the buffer for the cells that need rewriting.
pub(crate) struct TextCleaner {
    /// Amazon's TSV writes a quote as `\\"`.
    has_backslash_escapes: bool,
    cleaned: String,
}

impl TextCleaner {
    pub(crate) fn new(has_backslash_escapes: bool) -> Self {
        Self { has_backslash_escapes, cleaned: String::new() }
    }

    /// Trimmed, with tags and entities resolved, line feeds for line breaks, composed accents and no control codes.
    pub(crate) fn clean<'a>(&'a mut self, cell: &'a str) -> &'a str {
        let mut rest = cell.trim();
        let Some(mut start) = find_special(rest.as_bytes()) else { return rest };
        let mut has_combining_marks = false;
        self.cleaned.clear();
        loop {
            self.cleaned.push_str(&rest[..start]);
            rest = &rest[start..];
            has_combining_marks |= starts_combining_mark(rest.as_bytes()[0]);
            let num_bytes = self.replace(rest).unwrap_or_else(|| {
                let letter = &rest[..rest.ceil_char_boundary(1)];
                self.cleaned.push_str(letter);
                letter.len()
            });
            rest = &rest[num_bytes..];
            match find_special(rest.as_bytes()) {
                Some(next) => start = next,
                None => break,
            }
        }
        self.cleaned.push_str(rest);
        if has_combining_marks {
            self.cleaned = self.cleaned.nfc().collect();
        }
        self.cleaned.trim()
    }

    /// Appends what the markup at the start of `text` stands for, and returns its length. `None` if it is plain text.
    fn replace(&mut self, text: &str) -> Option<usize> {
        let (replacement, num_bytes) = match text.as_bytes() {
            [b'<', b'b', b'r', b' ', b'/', b'>', ..] => ("\n", 6),
            [b'<', ..] => tag(text)?,
            [b'&', ..] => return self.entity(text),
            [b'[', b'[', ..] => return self.amazon_link(text),
            [b'\\', b'\\', b'"', ..] if self.has_backslash_escapes => ("\"", 3),
            [b'\\', b'\\', ..] if self.has_backslash_escapes => ("\\", 2),
            // A no-break space.
            [0xc2, 0xa0, ..] => (" ", 2),
            [b'\r', b'\n', ..] => ("\n", 2),
            [b'\r' | 0x0b | 0x0c, ..] => ("\n", 1),
            // A terminal's colour code.
            [0x1b, b'[', code @ ..] => {
                ("", 2 + code.iter().take(16).position(|&byte| byte == b'm').map_or(0, |end| end + 1))
            }
            [..0x20, ..] => ("", 1),
            _ => return None,
        };
        self.cleaned.push_str(replacement);
        Some(num_bytes)
    }

    fn entity(&mut self, text: &str) -> Option<usize> {
        let mut name = text.bytes().take(MAX_ENTITY_NUM_BYTES).skip(1);
        let end = 1 + name.position(|byte| !byte.is_ascii_alphanumeric() && byte != b'#')?;
        let entity = text.get(..=end).filter(|entity| entity.ends_with(';'))?;
        match entity {
            "&#34;" | "&quot;" => self.cleaned.push('"'),
            "&amp;" => self.cleaned.push('&'),
            "&nbsp;" | "&#160;" => self.cleaned.push(' '),
            _ => {
                let letters = htmlize::unescape_attribute(entity);
                self.cleaned.extend(letters.chars().filter(|&letter| letter >= ' ' || matches!(letter, '\n' | '\t')));
            }
        }
        Some(entity.len())
    }

    /// `[[VIDEOID:…]]` is dropped, and `[[ASIN:id title]]` leaves its title.
    fn amazon_link(&mut self, text: &str) -> Option<usize> {
        let is_product = text.starts_with("[[ASIN:");
        if !is_product && !text.starts_with("[[VIDEOID:") {
            return None;
        }
        let end = super::excerpt(text, MAX_TAG_NUM_BYTES).find("]]")?;
        if let Some((_, title)) = text[..end].split_once(' ').filter(|(_, title)| is_product && !title.contains("[[")) {
            self.cleaned.push_str(Self::new(self.has_backslash_escapes).clean(title));
        } else if text[2..end].contains("[[") {
            return None;
        }
        Some(end + 2)
    }
}

fn tag(text: &str) -> Option<(&'static str, usize)> {
    let end = 1 + memchr::memchr2(b'<', b'>', &super::excerpt(text, MAX_TAG_NUM_BYTES).as_bytes()[1..])?;
    let inside = text[1..=end].strip_suffix('>')?.trim_end_matches(['/', ' ']);
    let (name, attributes) = inside.split_once(' ').unwrap_or((inside, ""));
    // `<a little late>` is an aside, not a link.
    if !attributes.is_empty() && !attributes.contains('=') {
        return None;
    }
    let bare_name = name.trim_start_matches('/');
    let replacement = match name.starts_with('/') {
        _ if bare_name.eq_ignore_ascii_case("br") => "\n",
        true if is_one_of(bare_name, &BLOCK_TAGS) => "",
        false if is_one_of(bare_name, &BLOCK_TAGS) => "\n",
        _ if is_one_of(bare_name, &INLINE_TAGS) => "",
        _ => return None,
    };
    Some((replacement, end + 1))
}

/// Written without branches, so that the compiler tests a whole block of bytes at once.
#[inline]
fn is_special(byte: u8) -> bool {
    let is_control = (byte < 0x20) & (byte.wrapping_sub(b'\t') > 1);
    let starts_markup = (byte == b'<') | (byte == b'&') | (byte == b'[') | (byte == b'\\');
    is_control | starts_markup | starts_combining_mark(byte) | (byte == 0xc2)
}

fn starts_combining_mark(byte: u8) -> bool {
    byte & 0xfe == 0xcc
}

/// With accents as one letter, however they were typed, so that equal names are equal text.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.bytes().any(starts_combining_mark) { Cow::Owned(text.nfc().collect()) } else { Cow::Borrowed(text) }
}

fn find_special(bytes: &[u8]) -> Option<usize> {
    let is_plain =
        |block: &&[u8; SCAN_NUM_BYTES]| block.iter().fold(0, |found, &byte| found | u8::from(is_special(byte))) == 0;
    let start = bytes.as_chunks().0.iter().take_while(is_plain).count() * SCAN_NUM_BYTES;
    bytes[start..].iter().position(|&byte| is_special(byte)).map(|offset| start + offset)
}

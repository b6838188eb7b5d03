//! The embedded fonts. A function has none of its own, and measuring needs the very faces that are drawn.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock, OnceLock};

use resvg::usvg::{Font, FontData, FontKey, FontResolver};
use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

/// The OpenType face that charts are measured with; a page that shows them should load it as `Inter`, weight 400.
pub static REGULAR_FONT: &[u8] = include_bytes!("../fonts/regular.otf");
/// The same family at weight 600.
pub static SEMIBOLD_FONT: &[u8] = include_bytes!("../fonts/semibold.otf");

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Weight {
    Regular,
    Semibold,
}

/// A face for other scripts, unpacked the first time that a picture needs it.
struct Fallback {
    covers: RangeInclusive<char>,
    compressed: &'static [u8],
    unpacked: OnceLock<Option<Arc<Vec<u8>>>>,
}

impl Fallback {
    const fn new(covers: RangeInclusive<char>, compressed: &'static [u8]) -> Self {
        Self { covers, compressed, unpacked: OnceLock::new() }
    }

    fn unpack(&self) -> Option<Arc<Vec<u8>>> {
        self.unpacked.get_or_init(|| zstd::decode_all(self.compressed).ok().map(Arc::new)).clone()
    }
}

const FIRST_EAST_ASIAN: char = '\u{3000}';
const FIRST_FALLBACK_KEY: u64 = 2;

static FALLBACKS: [Fallback; 5] = [
    Fallback::new(FIRST_EAST_ASIAN..='\u{ffee}', include_bytes!("../fonts/east-asian.ttf.zst")),
    Fallback::new('\u{590}'..='\u{5ff}', include_bytes!("../fonts/hebrew.ttf.zst")),
    Fallback::new('\u{600}'..='\u{6ff}', include_bytes!("../fonts/arabic.ttf.zst")),
    Fallback::new('\u{900}'..='\u{97f}', include_bytes!("../fonts/devanagari.ttf.zst")),
    Fallback::new('\u{e00}'..='\u{e7f}', include_bytes!("../fonts/thai.ttf.zst")),
];

/// Advances in ems by code point, for each weight.
static ADVANCES: LazyLock<[Vec<f64>; 2]> = LazyLock::new(|| [REGULAR_FONT, SEMIBOLD_FONT].map(advances));

fn advances(font: &[u8]) -> Vec<f64> {
    // Errs on the wide side for the scripts that another face draws.
    const OTHER_SCRIPT_EMS: f64 = 0.85;
    let font = FontRef::new(font).expect("the embedded font is valid");
    let metrics = font.glyph_metrics(Size::new(1000.0), LocationRef::default());
    let mut ems = vec![OTHER_SCRIPT_EMS; FIRST_EAST_ASIAN as usize];
    for (code_point, glyph) in font.charmap().mappings() {
        if let (Some(slot), Some(advance)) = (ems.get_mut(code_point as usize), metrics.advance_width(glyph)) {
            *slot = f64::from(advance) / 1000.0;
        }
    }
    ems
}

pub(crate) fn advance_ems(character: char, weight: Weight) -> f64 {
    let wide = if character > '\u{ffff}' { 1.3 } else { 1.0 };
    ADVANCES[weight as usize].get(character as usize).copied().unwrap_or(wide)
}

/// A TrueType font of just the Chinese, Japanese and Korean characters in `text`, for a page to carry: many machines
/// have no such font. `None` when there are none.
pub fn east_asian_font(text: &str) -> Option<Vec<u8>> {
    let east_asian = &FALLBACKS[0];
    let mut characters: BTreeSet<char> =
        text.chars().filter(|character| east_asian.covers.contains(character)).collect();
    characters.first()?;
    let file = east_asian.unpack()?;
    let font = font_subset::Font::opentype(&file).ok()?;
    characters.retain(|&character| font.contains_char(character));
    characters.first()?;
    Some(font.subset(&characters).ok()?.to_opentype())
}

/// Gives the rasteriser these fonts and no others.
pub(crate) struct EmbeddedFonts;

impl FontResolver for EmbeddedFonts {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        Some(FontKey(u64::from(font.weight() >= 600)))
    }

    fn select_fallback(&self, character: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        let index = FALLBACKS.iter().position(|fallback| fallback.covers.contains(&character))?;
        Some(FontKey(FIRST_FALLBACK_KEY + index as u64))
    }

    fn load(&self, key: FontKey) -> Option<FontData> {
        let Some(index) = key.0.checked_sub(FIRST_FALLBACK_KEY) else {
            return Some(FontData::new(if key.0 == 0 { REGULAR_FONT } else { SEMIBOLD_FONT }, 0));
        };
        Some(FontData { data: FALLBACKS.get(index as usize)?.unpack()?, index: 0 })
    }
}

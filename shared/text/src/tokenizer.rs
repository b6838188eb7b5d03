//! Text to token ids, with no allocation and few branches per token.

use std::borrow::Cow;
use std::ops::Range;

use crate::measures::{Facts, Measures};
use crate::{Token, segment};

const CACHE_BITS: u32 = 17;
const WINDOW_NUM_BYTES: usize = 16;
/// Tokens are found, looked up and counted this many at a time.
const BATCH_NUM_TOKENS: usize = 128;
/// The key of a token too long for one. No UTF-8 text has these bytes.
const UNCACHED: u128 = u128::MAX;

/// A token's raw bytes, zero-padded (no token contains a zero byte), and its facts.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Memo(u128, Facts);

/// Remembers what it learned about recent spellings, so keep one per thread. It holds 4 MB.
pub struct Tokenizer {
    /// Direct-mapped.
    cache: Box<[Memo]>,
    spans: Vec<(u128, Range<usize>)>,
    recalled: Vec<Memo>,
    spelling: String,
}

impl Default for Tokenizer {
    fn default() -> Self {
        Self::new()
    }
}

impl Tokenizer {
    pub fn new() -> Self {
        let cache = vec![Memo::default(); 1 << CACHE_BITS].into();
        Self { cache, spans: Vec::new(), recalled: Vec::new(), spelling: String::new() }
    }

    /// Appends the tokens of `text`.
    pub fn read(&mut self, text: &str, tokens: &mut Vec<Token>) -> Measures {
        let Self { cache, spans, recalled, spelling } = self;
        let mut measures = Measures::default();
        let mut position = 0;
        while position < text.len() {
            position = find_spans(text, position, spans);
            // In a loop of their own, the cache misses overlap.
            recalled.clear();
            recalled.extend(spans.iter().map(|&(key, _)| cache[cache_index(key)]));
            tokens.extend(spans.iter().zip(&*recalled).map(|((key, span), memo)| {
                let facts = if memo.0 == *key { memo.1 } else { learn(&text[span.clone()], *key, cache, spelling) };
                measures.add(facts);
                facts.token
            }));
        }
        measures
    }
}

/// Replaces `spans` with the next tokens' keys and places, and returns where to go on.
fn find_spans(text: &str, mut position: usize, spans: &mut Vec<(u128, Range<usize>)>) -> usize {
    let bytes = text.as_bytes();
    spans.clear();
    while position < bytes.len() && spans.len() < BATCH_NUM_TOKENS {
        let window = window_at(bytes, position);
        let num_bytes = num_leading_alphanumerics(window).max(1);
        let next = bytes.get(position + num_bytes).copied().unwrap_or(b' ');
        let is_plain = (window as u8).is_ascii_graphic() & next.is_ascii() & (next != b'\'');
        if is_plain & (num_bytes < WINDOW_NUM_BYTES) {
            spans.push((first_bytes(window, num_bytes), position..position + num_bytes));
            position += num_bytes + usize::from(next == b' ');
        } else {
            let Some(span) = segment::next_span(text, position) else { return bytes.len() };
            position = span.end + usize::from(bytes.get(span.end) == Some(&b' '));
            let fits = span.len() < WINDOW_NUM_BYTES;
            spans.push((if fits { first_bytes(window_at(bytes, span.start), span.len()) } else { UNCACHED }, span));
        }
    }
    position
}

#[inline(always)]
fn cache_index(key: u128) -> usize {
    let folded = key as u64 ^ ((key >> 64) as u64).rotate_left(29);
    (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize
}

#[cold]
fn learn(raw: &str, key: u128, cache: &mut [Memo], spelling: &mut String) -> Facts {
    segment::normalise(raw, spelling);
    let facts = Facts::of(raw, spelling);
    if key != UNCACHED {
        cache[cache_index(key)] = Memo(key, facts);
    }
    facts
}

#[inline(always)]
fn window_at(bytes: &[u8], position: usize) -> u128 {
    let rest = &bytes[position..];
    u128::from_le_bytes(rest.first_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; WINDOW_NUM_BYTES];
        padded[..rest.len()].copy_from_slice(rest);
        padded
    }))
}

#[inline(always)]
fn first_bytes(window: u128, num_bytes: usize) -> u128 {
    window & ((1 << (8 * num_bytes)) - 1)
}

/// Tests eight bytes at a time: adding `0x80 - bound` to a seven-bit byte sets its top bit when it reaches `bound`.
#[inline(always)]
fn num_leading_alphanumerics(window: u128) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let others = |bytes: u64| {
        let within = |value: u64, low: u64, high: u64| (value + ONES * (0x80 - low)) & !(value + ONES * (0x7F - high));
        let seven_bits = bytes & (ONES * 0x7F);
        let alphanumerics = within(seven_bits | (ONES * 0x20), 0x61, 0x7A) | within(seven_bits, 0x30, 0x39);
        (!alphanumerics | bytes) & (ONES * 0x80)
    };
    let mask = u128::from(others(window as u64)) | u128::from(others((window >> 64) as u64)) << 64;
    mask.trailing_zeros() as usize / 8
}

/// Calls `visit(token, spelling)` for the tokens that [`Tokenizer::read`] gives, several times more slowly.
pub fn for_each_token(text: &str, mut visit: impl FnMut(Token, &str)) {
    segment::for_each_span(text, |raw, spelling| visit(Facts::of(raw, spelling).token, spelling));
}

fn measure(text: &str) -> Measures {
    let mut measures = Measures::default();
    segment::for_each_span(text, |raw, spelling| measures.add(Facts::of(raw, spelling)));
    measures
}

/// See [`Measures::polarity`]. For many texts use a [`Tokenizer`].
pub fn polarity(text: &str) -> f32 {
    measure(text).polarity()
}

/// See [`Measures::readability`]. For many texts use a [`Tokenizer`].
pub fn flesch(text: &str) -> Option<f32> {
    measure(text).readability()
}

/// Transliterates: "Café" becomes "Cafe".
pub fn fold_to_ascii(text: &str) -> Cow<'_, str> {
    deunicode::deunicode_with_tofu_cow(text, " ")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_fast_path_agrees_with_the_definition(
            text in "([a-cX-Z09]{1,20}|not |good|[ -~]|[ \n\0'’.]{1,3}|[é猫\u{301}\u{200B}]|\\PC){0,60}"
        ) {
            let (mut fast, mut plain) = (Vec::new(), Vec::new());
            let measures = Tokenizer::new().read(&text, &mut fast);
            for_each_token(&text, |token, _| plain.push(token));
            prop_assert_eq!(fast, plain);
            prop_assert_eq!(measures, measure(&text));
        }
    }

    #[test]
    fn negation_turns_polarity_round_until_punctuation() {
        assert!(polarity("a wonderful film") > 0.3);
        assert!(polarity("not a wonderful film") < -0.3);
        assert!(polarity("why not? wonderful") > 0.3);
        assert_eq!(polarity("a film"), 0.0);
    }

    #[test]
    fn reading_ease_follows_the_formula() {
        let ease = flesch("The cat sat on the mat... It was happy").expect("english");
        assert!((ease - (206.835 - 1.015 * 4.5 - 84.6 * 10.0 / 9.0)).abs() < 1e-3);
        assert_eq!((flesch("很好看"), flesch("?!")), (None, None));
    }
}

//! Text to token ids, with no allocation and few branches per token.

use std::borrow::Cow;

use crate::measures::{Facts, Measures};
use crate::{Token, segment};

const CACHE_BITS: u32 = 15;
const WINDOW_NUM_BYTES: usize = 16;

/// Remembers what it learned about recent spellings, so keep one per thread. It holds 1 MB.
pub struct Tokenizer {
    /// Direct-mapped by the token's raw bytes, zero-padded. No token contains a zero byte.
    cache: Box<[(u128, Facts)]>,
    spelling: String,
}

impl Default for Tokenizer {
    fn default() -> Self {
        Self::new()
    }
}

impl Tokenizer {
    pub fn new() -> Self {
        Self { cache: vec![(0, Facts::default()); 1 << CACHE_BITS].into(), spelling: String::new() }
    }

    /// Appends the tokens of `text`.
    pub fn read(&mut self, text: &str, tokens: &mut Vec<Token>) -> Measures {
        let bytes = text.as_bytes();
        let mut measures = Measures::default();
        let mut position = 0;
        while position < bytes.len() {
            let window = window_at(bytes, position);
            let num_bytes = num_leading_alphanumerics(window).max(1);
            let next = bytes.get(position + num_bytes).copied().unwrap_or(b' ');
            let is_plain = (window as u8).is_ascii_graphic() & next.is_ascii() & (next != b'\'');
            let facts = if is_plain & (num_bytes < WINDOW_NUM_BYTES) {
                let start = position;
                position += num_bytes + usize::from(next == b' ');
                self.recall(first_bytes(window, num_bytes), text, start..start + num_bytes)
            } else if let Some(span) = segment::next_span(text, position) {
                position = span.end + usize::from(bytes.get(span.end) == Some(&b' '));
                if span.len() < WINDOW_NUM_BYTES {
                    self.recall(first_bytes(window_at(bytes, span.start), span.len()), text, span)
                } else {
                    self.learn(&text[span])
                }
            } else {
                break;
            };
            tokens.push(facts.token);
            measures.add(facts);
        }
        measures
    }

    #[inline(always)]
    fn recall(&mut self, key: u128, text: &str, span: std::ops::Range<usize>) -> Facts {
        let folded = key as u64 ^ ((key >> 64) as u64).rotate_left(29);
        let index = (folded.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - CACHE_BITS)) as usize;
        if self.cache[index].0 != key {
            self.cache[index] = (key, self.learn(&text[span]));
        }
        self.cache[index].1
    }

    #[cold]
    fn learn(&mut self, raw: &str) -> Facts {
        segment::normalise(raw, &mut self.spelling);
        Facts::of(raw, &self.spelling)
    }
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

//! The phrases that set an item's positive reviews apart from its negative ones, and the other way round.
//!
//! A phrase qualifies when one side uses it clearly more often than the other. Among those, phrases rank higher the
//! more reviews use them and the rarer they are in reviews at large, so "battery life" comes before "great".

use foldhash::{HashMap, HashSet};
use text::{Kind, Token, Tokenizer};

use super::{Gram, excess_z, is_worth_showing, spelling_in, tokens_of};
use crate::scale::Side;
use crate::tally::Review;
use crate::wording::shortened;

const PHRASES_PER_SIDE: usize = 4;
const BACKGROUND_NUM_REVIEWS: usize = 2000;
/// The other side is padded with this many typical reviews, so that a side with few or none can be compared with.
const PADDING_NUM_REVIEWS: f64 = 20.0;
const QUOTE_NUM_CHARACTERS: usize = 200;

pub(crate) struct Phrase {
    pub text: String,
    pub num_reviews: u64,
    pub quote: String,
}

#[derive(Default, Clone, Copy)]
struct Count {
    num_reviews: u32,
    /// One more than the place of the last review that was counted.
    counted_until: u32,
}

/// In how many reviews each phrase occurs.
pub(crate) struct PhraseCounts {
    counts: HashMap<Gram, Count>,
    num_reviews: usize,
}

impl PhraseCounts {
    /// Of reviews at large.
    pub fn of_sample(uniform: &[Review]) -> Self {
        Self::of(&uniform[..uniform.len().min(BACKGROUND_NUM_REVIEWS)], &mut Tokenizer::new())
    }

    fn of(reviews: &[Review], tokenizer: &mut Tokenizer) -> Self {
        let num_bytes: usize = reviews.iter().map(|review| review.body.len()).sum();
        let mut counts: HashMap<Gram, Count> = HashMap::default();
        counts.reserve(num_bytes / 12);
        let mut tokens = Vec::new();
        for (review, until) in reviews.iter().zip(1..) {
            tokens.clear();
            tokenizer.read(&review.body, &mut tokens);
            for_each_phrase(&tokens, |gram| {
                let count = counts.entry(gram).or_default();
                *count = Count {
                    num_reviews: count.num_reviews + u32::from(count.counted_until != until),
                    counted_until: until,
                };
            });
        }
        Self { counts, num_reviews: reviews.len() }
    }

    fn count(&self, gram: &Gram) -> f64 {
        self.counts.get(gram).map_or(0.0, |count| count.num_reviews.into())
    }
}

/// One to three words within a clause. A phrase ends in a content word, starts with one or with a negation, and
/// does not directly follow a negation: "not worth the money" yields "not worth", never "worth".
fn for_each_phrase(tokens: &[Token], mut visit: impl FnMut(Gram)) {
    let kind = |index: usize| tokens.get(index).map_or(Kind::Punctuation, |&token| Kind::of(token));
    for (start, &first) in tokens.iter().enumerate() {
        let is_negated = start.checked_sub(1).is_some_and(|before| {
            kind(before) == Kind::Negation
                || (kind(before) == Kind::StopWord && before > 0 && kind(before - 1) == Kind::Negation)
        });
        if is_negated || !matches!(kind(start), Kind::Word | Kind::Negation) {
            continue;
        }
        if kind(start) == Kind::Word {
            visit([first, 0, 0]);
        }
        if kind(start + 1) == Kind::Word {
            visit([first, tokens[start + 1], 0]);
        }
        if kind(start + 1) != Kind::Punctuation && kind(start + 2) == Kind::Word {
            visit([first, tokens[start + 1], tokens[start + 2]]);
        }
    }
}

/// Praise, then complaints. Words of the item's own `title` are no opinion of it.
pub(crate) fn distinctive_phrases(
    title: &str,
    sides: &[Vec<Review>; 2],
    background: &PhraseCounts,
) -> [Vec<Phrase>; 2] {
    let mut tokenizer = Tokenizer::new();
    let mut title_tokens = Vec::new();
    tokenizer.read(title, &mut title_tokens);
    let counts = sides.each_ref().map(|reviews| PhraseCounts::of(reviews, &mut tokenizer));
    Side::BOTH.map(|side| {
        let reviews = &sides[side as usize];
        let mut phrases = Vec::new();
        let mut used_words = HashSet::default();
        let mut quoted: Vec<String> = Vec::new();
        for (gram, count) in ranked(&counts[side as usize], &counts[1 - side as usize], background) {
            let words = || tokens_of(&gram).iter().copied().filter(|&token| Kind::of(token) == Kind::Word);
            if words().any(|word| used_words.contains(&word)) || words().all(|word| title_tokens.contains(&word)) {
                continue;
            }
            let spelling = spelling_in(&reviews[count.counted_until as usize - 1].body, &gram);
            let is_fitting =
                |text: &String| is_worth_showing(text) && f64::from(text::polarity(text)) * side.sign() >= 0.0;
            let Some(text) = spelling.filter(is_fitting) else { continue };
            let Some(quote) = best_quote(reviews, &gram, &text, side, &quoted, &mut tokenizer) else { continue };
            used_words.extend(words());
            quoted.push(quote.clone());
            phrases.push(Phrase { text, num_reviews: count.num_reviews.into(), quote });
            if phrases.len() == PHRASES_PER_SIDE {
                break;
            }
        }
        phrases
    })
}

fn ranked(own: &PhraseCounts, other: &PhraseCounts, background: &PhraseCounts) -> Vec<(Gram, Count)> {
    // Candidates past these are never reached on real text, and would each cost a search for a quote.
    const MAX_CANDIDATES: usize = 60;
    let total = own.num_reviews as f64;
    let min_reviews = if own.num_reviews < 20 { 2 } else { 3 };
    let mut scored = Vec::new();
    for (gram, count) in own.counts.iter().filter(|(_, count)| count.num_reviews >= min_reviews) {
        let uses = f64::from(count.num_reviews);
        let usual_share = (background.count(gram) + 0.5) / (background.num_reviews as f64 + 1.0);
        let other_uses = other.count(gram) + PADDING_NUM_REVIEWS * usual_share;
        let other_total = other.num_reviews as f64 + PADDING_NUM_REVIEWS;
        let z = excess_z(uses, total, other_uses, other_total);
        let is_one_word = gram[1] == 0;
        if uses / total >= 2.0 * other_uses / other_total && z >= if is_one_word { 2.0 } else { 0.8 } {
            let rarity = (1.0 / usual_share).ln();
            scored.push((z * rarity * if is_one_word { 0.5 } else { 1.0 }, *gram, *count));
        }
    }
    scored.sort_by(|a, b| {
        b.0.total_cmp(&a.0).then(tokens_of(&b.1).len().cmp(&tokens_of(&a.1).len())).then(a.1.cmp(&b.1))
    });
    scored.into_iter().take(MAX_CANDIDATES).map(|(_, gram, count)| (gram, count)).collect()
}

/// A sentence with the phrase, preferably short, not yet quoted, and in the side's mood. None when the sentences
/// that have it lean the other way, as when a complaint concedes "the sound is great".
fn best_quote(
    reviews: &[Review],
    gram: &Gram,
    spelling: &str,
    side: Side,
    quoted: &[String],
    tokenizer: &mut Tokenizer,
) -> Option<String> {
    const ENOUGH_SENTENCES: usize = 8;
    let mut tokens = Vec::new();
    let mut found: Vec<(&str, f64)> = Vec::new();
    for review in reviews {
        if found.len() >= ENOUGH_SENTENCES || !contains(&review.body, gram, tokenizer, &mut tokens) {
            continue;
        }
        for sentence in review.body.split_inclusive(['.', '!', '?', '\n', '。', '！', '？']).map(str::trim) {
            if contains(sentence, gram, tokenizer, &mut tokens) {
                found.push((sentence, f64::from(tokenizer.read(sentence, &mut tokens).polarity()) * side.sign()));
            }
        }
    }
    if found.iter().map(|(_, mood)| mood).sum::<f64>() < -0.15 * found.len() as f64 {
        return None;
    }
    let merit = |&(sentence, mood): &(&str, f64)| {
        let is_well_sized = (25..=QUOTE_NUM_CHARACTERS).contains(&sentence.len());
        mood + f64::from(is_well_sized) - 2.0 * f64::from(quoted.iter().any(|quote| quote == sentence))
    };
    let (sentence, _) = found.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b)))?;
    Some(excerpt_around(sentence, spelling))
}

fn contains(text: &str, gram: &Gram, tokenizer: &mut Tokenizer, tokens: &mut Vec<Token>) -> bool {
    tokens.clear();
    tokenizer.read(text, tokens);
    let mut is_found = false;
    if tokens.contains(&gram[0]) {
        for_each_phrase(tokens, |phrase| is_found |= phrase == *gram);
    }
    is_found
}

/// Drops the start of a long sentence if the phrase would otherwise be cut off.
fn excerpt_around(sentence: &str, spelling: &str) -> String {
    const LEAD_NUM_BYTES: usize = 80;
    let position = sentence.to_ascii_lowercase().find(spelling).unwrap_or(0);
    if sentence.chars().count() <= QUOTE_NUM_CHARACTERS || position < LEAD_NUM_BYTES * 3 / 2 {
        return shortened(sentence, QUOTE_NUM_CHARACTERS);
    }
    let start = sentence.floor_char_boundary(position - LEAD_NUM_BYTES);
    let start = start + sentence[start..position].find(' ').unwrap_or(0);
    format!("…{}", shortened(&sentence[start..], QUOTE_NUM_CHARACTERS))
}

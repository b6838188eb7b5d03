//! The phrases that set an item's positive reviews apart from its negative ones, and the other way round.
//!
//! A phrase qualifies when one side uses it at least twice as often as the other, in sentences of that side's mood.
//! Phrases rank higher the more reviews use them, the stronger that mood, and the rarer they are in reviews at large,
//! so "stopped working" comes before "bought one", and "battery life" before "great".

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use text::{Kind, Token, Tokenizer};

use super::{Gram, excess_z, is_worth_showing, spelling_in, tokens_of};
use crate::scale::Side;
use crate::tally::{Review, num_within};
use crate::wording::shortened;

const PHRASES_PER_SIDE: usize = 4;
const MIN_REVIEWS_PER_SIDE: usize = 5;
const BACKGROUND_NUM_WORDS: u64 = 200_000;
/// The other side is padded with this many typical reviews, so that a side with few or none can be compared with.
const PADDING_NUM_REVIEWS: f64 = 20.0;
/// The polarity of a sentence with no opinion: most reviews lean positive even when they only tell a story.
const NEUTRAL_POLARITY: f64 = 0.08;
const QUOTE_NUM_CHARACTERS: usize = 200;

pub(crate) struct Phrase {
    pub text: String,
    pub num_reviews: u64,
    pub quote: String,
}

struct Sentence<'a> {
    text: &'a str,
    tokens: Range<usize>,
    polarity: f32,
}

#[derive(Default, Clone, Copy)]
struct Count {
    num_reviews: u32,
    /// One more than the place of the last review that was counted.
    counted_until: u32,
    /// Summed over the first sentence that has the phrase in each review.
    polarity: f32,
}

/// Some reviews, cut into sentences, and in how many of the reviews each phrase occurs.
#[derive(Default)]
pub(crate) struct Corpus<'a> {
    num_reviews: usize,
    sentences: Vec<Sentence<'a>>,
    tokens: Vec<Token>,
    counts: HashMap<Gram, Count>,
}

impl<'a> Corpus<'a> {
    /// Reviews at large, from the start of the uniform sample.
    pub fn background(uniform: &'a [Review]) -> Self {
        let size = num_within(uniform.iter().map(|review| review.num_words), BACKGROUND_NUM_WORDS);
        Self::of(&uniform[..size], &mut Tokenizer::new())
    }

    fn of(reviews: &'a [Review], tokenizer: &mut Tokenizer) -> Self {
        let mut corpus = Self { num_reviews: reviews.len(), ..Self::default() };
        corpus.counts.reserve(reviews.iter().map(|review| review.body.len()).sum::<usize>() / 10);
        for (review, until) in reviews.iter().zip(1..) {
            for text in review.body.split_inclusive(['.', '!', '?', '\n', '。', '！', '？']) {
                let start = corpus.tokens.len();
                let polarity = tokenizer.read(text, &mut corpus.tokens).polarity();
                corpus.sentences.push(Sentence { text, tokens: start..corpus.tokens.len(), polarity });
                for_each_phrase(&corpus.tokens[start..], |gram| {
                    let count = corpus.counts.entry(gram).or_default();
                    if count.counted_until != until {
                        let (num_reviews, polarity) = (count.num_reviews + 1, count.polarity + polarity);
                        *count = Count { num_reviews, counted_until: until, polarity };
                    }
                });
            }
        }
        corpus
    }

    fn count(&self, gram: &Gram) -> f64 {
        self.counts.get(gram).map_or(0.0, |count| count.num_reviews.into())
    }

    /// A sentence with the phrase: by preference one not yet quoted, of a good length, and in the side's mood.
    fn best_sentence(&self, gram: &Gram, side: Side, quoted: &[&str]) -> Option<&'a str> {
        let has_phrase = |sentence: &&Sentence| {
            let (tokens, mut is_found) = (&self.tokens[sentence.tokens.clone()], false);
            if tokens.contains(&gram[0]) {
                for_each_phrase(tokens, |phrase| is_found |= phrase == *gram);
            }
            is_found
        };
        let merit = |sentence: &Sentence| {
            let is_well_sized = (25..=QUOTE_NUM_CHARACTERS).contains(&sentence.text.len());
            let mood = f64::from(sentence.polarity) * side.sign();
            mood + f64::from(is_well_sized) - 2.0 * f64::from(quoted.contains(&sentence.text))
        };
        Some(self.sentences.iter().filter(has_phrase).max_by(|a, b| merit(a).total_cmp(&merit(b)))?.text)
    }
}

/// One to three words within a clause. A phrase ends in a content word, starts with one or with a negation, and
/// does not directly follow a negation: "not worth the money" yields "not worth", never "worth".
fn for_each_phrase(tokens: &[Token], mut visit: impl FnMut(Gram)) {
    let kind = |index: usize| tokens.get(index).map_or(Kind::Punctuation, |&token| Kind::of(token));
    for (start, &first) in tokens.iter().enumerate() {
        let before = [2, 1].map(|distance| kind(start.wrapping_sub(distance)));
        let is_negated = matches!(before, [_, Kind::Negation] | [Kind::Negation, Kind::StopWord]);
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
    background: &Corpus,
    tokenizer: &mut Tokenizer,
) -> [Vec<Phrase>; 2] {
    // Candidates past these are never reached on real text, and each costs a search for a quote.
    const MAX_CANDIDATES: usize = 60;
    let mut title_tokens = Vec::new();
    tokenizer.read(title, &mut title_tokens);
    let corpora = sides.each_ref().map(|reviews| Corpus::of(reviews, tokenizer));
    Side::BOTH.map(|side| {
        let (own, other) = (&corpora[side as usize], &corpora[1 - side as usize]);
        let (mut phrases, mut quoted, mut used_words) = (Vec::new(), Vec::new(), HashSet::default());
        for (gram, num_reviews) in ranked(side, own, other, background).take(MAX_CANDIDATES) {
            let words = || tokens_of(&gram).iter().copied().filter(|&token| Kind::of(token) == Kind::Word);
            if words().any(|word| used_words.contains(&word)) || words().all(|word| title_tokens.contains(&word)) {
                continue;
            }
            let Some(sentence) = own.best_sentence(&gram, side, &quoted) else { continue };
            let fits = |text: &String| is_worth_showing(text) && f64::from(text::polarity(text)) * side.sign() >= 0.0;
            let Some(text) = spelling_in(sentence, &gram).filter(fits) else { continue };
            used_words.extend(words());
            quoted.push(sentence);
            phrases.push(Phrase { quote: excerpt_around(sentence, &text), text, num_reviews });
            if phrases.len() == PHRASES_PER_SIDE {
                break;
            }
        }
        phrases
    })
}

fn ranked(side: Side, own: &Corpus, other: &Corpus, background: &Corpus) -> impl Iterator<Item = (Gram, u64)> {
    let total = own.num_reviews as f64;
    let min_reviews = if own.num_reviews < 15 { 2 } else { 3 };
    // Pointing words make a fragment: "bought this top", "drying my hair".
    let pointers = ["this", "these", "that", "my", "it"].map(|word| Kind::StopWord.token(word));
    let score = |gram: &Gram, count: &Count| {
        let uses = f64::from(count.num_reviews);
        let usual_share = (background.count(gram) + 0.5) / (background.num_reviews as f64 + 1.0);
        let other_uses = other.count(gram) + PADDING_NUM_REVIEWS * usual_share;
        let other_total = other.num_reviews as f64 + PADDING_NUM_REVIEWS;
        let z = excess_z(uses, total, other_uses, other_total);
        // A text that the word list cannot read has no mood at all, and is judged by its counts alone.
        let mood = (f64::from(count.polarity) / uses - if count.polarity == 0.0 { 0.0 } else { NEUTRAL_POLARITY })
            * side.sign();
        let (min_z, weight) = if gram[1] == 0 { (2.5, 0.55) } else { (1.0, 1.0) };
        let is_distinctive = uses / total >= 2.0 * other_uses / other_total && z >= min_z;
        (is_distinctive && mood >= 0.0 && !pointers.contains(&gram[1]))
            .then(|| weight * z * (1.0 / usual_share).ln() * (0.15 + mood.min(0.3)))
    };
    let frequent = own.counts.iter().filter(|(_, count)| count.num_reviews >= min_reviews);
    let mut scored: Vec<_> =
        frequent.filter_map(|(gram, count)| Some((score(gram, count)?, *gram, count.num_reviews))).collect();
    if own.num_reviews < MIN_REVIEWS_PER_SIDE {
        scored.clear();
    }
    let length = |gram: &Gram| tokens_of(gram).len();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(length(&b.1).cmp(&length(&a.1))).then(a.1.cmp(&b.1)));
    scored.into_iter().map(|(_, gram, num_reviews)| (gram, num_reviews.into()))
}

/// Drops the start of a long sentence if the phrase would otherwise be cut off.
fn excerpt_around(sentence: &str, spelling: &str) -> String {
    const LEAD_NUM_BYTES: usize = 80;
    let sentence = sentence.trim_start_matches([' ', ')', ',', '-']);
    let position = sentence.to_ascii_lowercase().find(spelling).unwrap_or(0);
    if sentence.chars().count() <= QUOTE_NUM_CHARACTERS || position < LEAD_NUM_BYTES * 3 / 2 {
        return shortened(sentence, QUOTE_NUM_CHARACTERS);
    }
    let start = sentence.floor_char_boundary(position - LEAD_NUM_BYTES);
    let start = start + sentence[start..position].find(' ').unwrap_or(0);
    format!("…{}", shortened(&sentence[start..], QUOTE_NUM_CHARACTERS))
}

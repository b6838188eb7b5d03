//! The words that topics are made of.

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;
use arrow_array::{ListArray, RecordBatch, StringArray};
use foldhash::HashMap;
use lake::settings::TextField;
use lake::{Error, Job, Result};
use serde::{Deserialize, Serialize};
use text::{Kind, Token};

use crate::unsupervised::{Drawn, Sample};

pub(crate) const FIELDS: [TextField; 2] = [TextField::Summary, TextField::Body];
const MAX_NUM_WORDS: usize = 6_000;
const MAX_WORDS_PER_REVIEW: usize = 1_000;
/// Words such as "one" and "really" are in every topic. Those in more than this share of the reviews are left out,
/// but no more than one word in `MAX_COMMON_PART`, since in a small vocabulary every word is common.
const COMMON_SHARE: f64 = 0.12;
const MAX_COMMON_PART: usize = 100;

/// The tokens of each of `rows`, without stop words and punctuation.
pub(super) fn content_tokens(features: &RecordBatch, rows: &[usize]) -> Result<Vec<Vec<Token>>> {
    let mut reviews = vec![Vec::new(); rows.len()];
    for name in FIELDS.map(TextField::tokens_column) {
        let lists = tables::column::<ListArray>(features, name)?;
        let tokens = lists.values().as_primitive_opt::<Int32Type>();
        let tokens = tokens.ok_or_else(|| Error::quarantine(name, "this feature column holds no token ids"))?.values();
        for (review, &row) in reviews.iter_mut().zip(rows) {
            let own = &tokens[lists.value_offsets()[row] as usize..lists.value_offsets()[row + 1] as usize];
            review.extend(own.iter().filter(|&&token| Kind::of(token) == Kind::Word).take(MAX_WORDS_PER_REVIEW));
        }
    }
    Ok(reviews)
}

/// A word's number is its position.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Words {
    /// Rising.
    pub tokens: Vec<Token>,
    pub spellings: Vec<String>,
}

impl Words {
    /// The commonest words of the training rows, less the very commonest, numbers and single letters.
    pub(super) fn choose(job: &Job, sample: &Sample<Vec<Token>>) -> Result<Self> {
        // By token: the reviews that have it, and the last of them.
        let mut counts: HashMap<Token, (usize, usize)> = HashMap::default();
        for (index, drawn) in sample.training.iter().enumerate() {
            for &token in &drawn.value {
                let count = counts.entry(token).or_insert((0, usize::MAX));
                *count = (count.0 + usize::from(count.1 != index), index);
            }
        }
        let min_reviews = (sample.training.len() / 500).clamp(2, 5);
        let mut ranked: Vec<_> = counts.into_iter().filter(|(_, count)| count.0 >= min_reviews).collect();
        ranked.sort_unstable_by_key(|&(token, count)| (std::cmp::Reverse(count.0), token));
        ranked.truncate(MAX_NUM_WORDS);
        let num_common =
            ranked.partition_point(|(_, count)| count.0 as f64 > COMMON_SHARE * sample.training.len() as f64);
        let wanted = ranked[num_common.min(ranked.len() / MAX_COMMON_PART)..].iter().map(|word| word.0);

        let is_telling = |spelling: &str| spelling.chars().any(char::is_alphabetic) && spelling.len() > 1;
        let mut words = spell(job, sample, wanted.collect())?;
        words.retain(|(_, spelling)| is_telling(spelling));
        words.sort_unstable();
        let (tokens, spellings) = words.into_iter().unzip();
        Ok(Self { tokens, spellings })
    }

    /// Each review as a bag of the words that are known.
    pub(super) fn bags<'a>(&self, reviews: impl Iterator<Item = &'a Vec<Token>>) -> Vec<Vec<(u32, f32)>> {
        let numbers: HashMap<Token, u32> = self.tokens.iter().copied().zip(0..).collect();
        let bag = |tokens: &Vec<Token>| {
            grouping::count_words(&mut Vec::from_iter(tokens.iter().filter_map(|token| numbers.get(token).copied())))
        };
        reviews.map(bag).collect()
    }
}

/// Feature files hold only hashes, so spellings come from the sampled reviews: from as few of them as will do.
fn spell(job: &Job, sample: &Sample<Vec<Token>>, mut wanted: foldhash::HashSet<Token>) -> Result<Vec<(Token, String)>> {
    let mut by_place: Vec<&Drawn<Vec<Token>>> = sample.training.iter().collect();
    by_place.sort_unstable_by_key(|drawn| (drawn.group, drawn.row));
    let mut words = Vec::new();
    for reviews in by_place.chunk_by(|left, right| left.group == right.group) {
        let mut texts = None;
        for drawn in reviews {
            if !drawn.value.iter().any(|token| wanted.contains(token)) {
                continue;
            }
            let texts = match &mut texts {
                Some(texts) => texts,
                unread => {
                    let group = sample.selection.groups()[drawn.group];
                    unread.insert(sample.selection.read_reviews(group, &FIELDS.map(TextField::text_column))?)
                }
            };
            for field in FIELDS {
                let source = tables::column::<StringArray>(texts, field.text_column())?.value(drawn.row);
                let source = if job.settings.features.fold_ascii { text::fold_to_ascii(source) } else { source.into() };
                text::for_each_token(&source, |token, spelling| {
                    if wanted.remove(&token) {
                        words.push((token, spelling.to_owned()));
                    }
                });
            }
        }
    }
    Ok(words)
}

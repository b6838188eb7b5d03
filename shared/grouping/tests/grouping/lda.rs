use grouping::{Lda, LdaParams, coherence, count_words, perplexity};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::Deserialize;

use crate::{fixture, on_threads};

const NUM_PLANTED: u32 = 8;
const WORDS_PER_TOPIC: u32 = 25;
/// Each planted topic's own words, then as many again that all topics share.
const NUM_WORDS: usize = ((NUM_PLANTED + 1) * WORDS_PER_TOPIC) as usize;

#[derive(Deserialize)]
struct Expected {
    counts: Vec<Vec<f32>>,
    weights: Vec<Vec<f32>>,
    mixtures: Vec<Vec<f32>>,
}

impl Expected {
    fn documents(&self) -> Vec<Vec<(u32, f32)>> {
        self.counts
            .iter()
            .map(|counts| (0..).zip(counts.iter().copied()).filter(|entry| entry.1 > 0.0).collect())
            .collect()
    }

    fn model(&self) -> Lda {
        let by_word = (0..self.weights[0].len()).flat_map(|word| self.weights.iter().map(move |topic| topic[word]));
        Lda::from_weights(self.weights.len(), by_word.collect()).expect("the weights are positive")
    }
}

/// Documents that are mostly about one topic and partly about a second.
fn planted(num_documents: usize, seed: u64) -> Vec<Vec<(u32, f32)>> {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let document = |_| {
        let (main, second) = (random.gen_range(0..NUM_PLANTED), random.gen_range(0..NUM_PLANTED));
        let sources = [main, main, main, second, NUM_PLANTED];
        let word = |_| sources[random.gen_range(0..5)] * WORDS_PER_TOPIC + random.gen_range(0..WORDS_PER_TOPIC);
        count_words(&mut (0..40).map(word).collect::<Vec<u32>>())
    };
    (0..num_documents).map(document).collect()
}

fn fit_planted(documents: &[Vec<(u32, f32)>], seed: u64) -> Lda {
    let params = LdaParams { num_topics: NUM_PLANTED as usize, num_passes: 10, seed };
    Lda::fit(documents, NUM_WORDS, params).expect("the documents fit")
}

#[test]
fn infers_the_mixtures_that_scikit_learn_infers() {
    let expected: Expected = fixture("lda");
    let model = expected.model();
    for (bag, theirs) in expected.documents().iter().zip(&expected.mixtures) {
        let ours = model.mixture(bag);
        assert!(ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() < 2e-3), "{ours:?} for {theirs:?}");
    }
}

#[test]
fn fits_the_topics_that_scikit_learn_fits() {
    let expected: Expected = fixture("lda");
    let params = LdaParams { num_topics: 3, num_passes: 100, seed: 0 };
    let ours = Lda::fit(&expected.documents(), expected.counts[0].len(), params).unwrap().word_probabilities();
    for theirs in expected.model().word_probabilities() {
        let distance = |ours: &Vec<f64>| ours.iter().zip(&theirs).map(|(a, b)| (a - b).abs()).sum::<f64>() / 2.0;
        let nearest = ours.iter().map(distance).fold(1.0, f64::min);
        assert!(nearest < 0.03, "the nearest topic is {nearest} away in total variation");
    }
}

#[test]
fn recovers_planted_topics_from_any_seed() {
    let (documents, held_out) = (planted(1200, 1), planted(200, 2));
    for seed in 0..5 {
        let model = fit_planted(&documents, seed);
        let top_words = model.top_words(10);
        let source_of = |words: &Vec<(u32, f64)>| {
            let source = words[0].0 / WORDS_PER_TOPIC;
            words.iter().all(|word| word.0 / WORDS_PER_TOPIC == source).then_some(source)
        };
        let mut recovered: Vec<u32> = top_words.iter().filter_map(source_of).collect();
        recovered.sort_unstable();
        assert_eq!(recovered, Vec::from_iter(0..NUM_PLANTED), "seed {seed}");
        assert!(model.shares().is_sorted_by(|a, b| a >= b));
        let perplexity = perplexity(&model, &held_out).unwrap();
        assert!(perplexity.topics < 0.6 * perplexity.baseline, "{perplexity:?}");
        assert!(coherence(&top_words, &documents) > 0.3);
    }
}

#[test]
fn is_the_same_on_any_number_of_threads_and_after_storage() {
    let documents = planted(300, 3);
    let [one, five] = [1, 5].map(|threads| on_threads(threads, || fit_planted(&documents, 0)));
    assert_eq!(one, five);
    assert_eq!(serde_json::from_str::<Lda>(&serde_json::to_string(&one).unwrap()).unwrap(), one);
    assert_eq!(one.mixture(&[(9999, 1.0)]), [0.125; 8]);
}

#[test]
fn refuses_what_it_cannot_fit() {
    let params = LdaParams { num_topics: 2, num_passes: 1, seed: 0 };
    let reason = |documents: &[Vec<(u32, f32)>], params| Lda::fit(documents, 3, params).unwrap_err().to_string();
    assert!(reason(&[vec![]], params).contains("no document"));
    assert!(reason(&[vec![(3, 1.0)]], params).contains("unknown word"));
    assert!(reason(&[vec![(0, 1.0)]], LdaParams { num_topics: 1, ..params }).contains("from 2"));
    assert!(Lda::from_weights(2, vec![1.0, 0.0]).is_err());
}

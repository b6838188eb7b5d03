//! Feeds every training row to the contests, pass after pass. One read of the lake serves all tasks and models.

use std::time::Instant;

use lake::{Job, Result};
use learn::StreamedContest;
use rayon::prelude::*;

use super::batch::{Batch, Encoded};
use super::census::{Plan, Role};
use super::{Lesson, Material};
use crate::selection::Group;
use crate::split::Draw;

/// Row groups are drawn at random into batches of about this many words and shuffled there, so that a file sorted by
/// rating or date does no harm.
const BATCH_NUM_WORDS: u64 = 4_000_000;
const NUM_LOGGED_PASSES: usize = 4;

pub(super) fn feed(
    job: &Job,
    material: &Material,
    group_words: &[u64],
    contests: &mut [(&Lesson, StreamedContest)],
) -> Result<()> {
    let Material { selection, plan, sample } = material;
    let batches =
        batches(selection.groups(), group_words, plan, BATCH_NUM_WORDS.min(job.budget.memory_num_bytes / 200));
    let columns: Vec<_> = sample.encoder.column_names().collect();
    let encode = |&group: &Group| {
        let (features, rows, reviews) = selection.read_labels(group, &columns)?;
        let (rows, reviews): (Vec<_>, Vec<_>) =
            rows.into_iter().zip(reviews).filter(|(_, review)| plan.role(review) == Role::Training).unzip();
        Ok(Encoded { block: sample.encoder.encode(&features, &rows)?, reviews })
    };
    let load = |groups: &Vec<Group>| -> Result<Batch> {
        Ok(Batch::shuffle(groups.par_iter().map(encode).collect::<Result<_>>()?, plan))
    };

    // The first batches stay in memory while there is room. That changes the time, never the result.
    let mut cache: Vec<Batch> = Vec::new();
    let mut room_num_bytes = job.budget.memory_num_bytes as i64 / 3;
    let mut num_passes = 0;
    while contests.iter().any(|(_, contest)| contest.wants_rows()) {
        job.progress.begin("fitting", batches.len() as u64);
        let (started, mut num_rows) = (Instant::now(), 0);
        let mut absorb = |batch: &Batch| {
            contests.par_iter_mut().filter(|(_, contest)| contest.wants_rows()).for_each(|(lesson, contest)| {
                contest.absorb(&batch.examples(&[Role::Training], &lesson.labeller, &lesson.contest.class_weights));
            });
            num_rows += batch.num_rows();
            job.progress.advance(1);
        };
        cache.iter().for_each(&mut absorb);
        let mut unread = batches[cache.len()..].iter();
        let mut ready = unread.next().map(load);
        while let Some(batch) = ready.transpose()? {
            let following = unread.next();
            ((), ready) = rayon::join(|| absorb(&batch), || following.map(load));
            room_num_bytes -= batch.num_bytes() as i64;
            if room_num_bytes >= 0 {
                cache.push(batch);
            }
        }
        contests.par_iter_mut().for_each(|(_, contest)| contest.end_pass());
        num_passes += 1;
        if num_passes <= NUM_LOGGED_PASSES {
            tracing::info!(rows = num_rows, duration_ms = started.elapsed().as_millis() as u64, "training pass");
        }
    }
    Ok(())
}

fn batches(groups: &[Group], group_words: &[u64], plan: &Plan, batch_num_words: u64) -> Vec<Vec<Group>> {
    let mut order: Vec<usize> = (0..groups.len()).collect();
    order.sort_by_key(|&index| plan.split.draw(Draw::Order, index as u32).to_bits());
    let (mut batches, mut num_words) = (Vec::<Vec<Group>>::new(), 0);
    for index in order {
        // Short reviews cost more than their words.
        let cost = group_words[index].max(30 * groups[index].num_rows as u64);
        match batches.last_mut() {
            Some(batch) if num_words < batch_num_words => batch.push(groups[index]),
            _ => {
                batches.push(vec![groups[index]]);
                num_words = 0;
            }
        }
        num_words += cost;
    }
    batches
}

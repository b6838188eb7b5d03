//! Breaks the pipeline at every store call in turn.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use lake::{MemoryStore, Stage, Store};
use pipeline::Mode;

use crate::fixture::{expected_results, lake_with, landed_files, put, reconcile, results, reviews, short_lived};
use crate::intercepted::{Call, Intercepted, Verdict};

#[derive(Debug, Clone, Copy)]
enum Fault {
    /// One call fails, and the process carries on.
    Hiccup,
    /// One write takes effect but reports failure, and the process carries on.
    LostReply,
    /// Nothing from one write onwards takes effect. Dying at a read leaves the same lake as dying at the next write.
    Death,
}

fn copy_of(store: &MemoryStore) -> MemoryStore {
    let copy = MemoryStore::default();
    for object in store.list("").unwrap() {
        copy.put(&object.key, store.get(&object.key).unwrap().unwrap().0, lake::Condition::Always).unwrap();
    }
    copy
}

/// Runs `act` with `fault` at its call number `target`. Returns false when it makes fewer calls than that.
fn break_call(store: &MemoryStore, fault: Fault, target: usize, act: impl FnOnce(Arc<dyn Store>)) -> bool {
    let num_calls = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&num_calls);
    act(Intercepted::wrap(store, move |call, _| {
        let counts = matches!(fault, Fault::Hiccup) || call != Call::Read;
        let number = counter.fetch_add(usize::from(counts), Ordering::SeqCst);
        match fault {
            Fault::Hiccup if number == target => Verdict::Fail,
            Fault::LostReply if counts && number == target => Verdict::LoseReply,
            Fault::Death if number > target || (counts && number == target) => Verdict::Fail,
            _ => Verdict::Pass,
        }
    }));
    num_calls.load(Ordering::SeqCst) > target
}

/// Calls `check` with 0, 1, 2 and so on, on every core, until it returns false. Returns how often it held.
fn for_every_call(check: impl Fn(usize) -> bool + Sync) -> usize {
    let (next, num_checked) = (AtomicUsize::new(0), AtomicUsize::new(0));
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while check(next.fetch_add(1, Ordering::SeqCst)) {
                    num_checked.fetch_add(1, Ordering::SeqCst);
                }
            });
        }
    });
    num_checked.into_inner()
}

fn sweep(fault: Fault) {
    let files = landed_files();
    let expected = expected_results(&files);
    let before_stage = lake_with(&files);
    for stage in Stage::ALL.into_iter().skip(1) {
        let num_calls = for_every_call(|target| {
            let store = copy_of(&before_stage);
            let was_broken = break_call(&store, fault, target, |broken| {
                let _ = short_lived(broken, Mode::Function).reconcile_stage(stage);
            });
            reconcile(&store);
            assert_eq!(results(&store), expected, "{fault:?} at call {target} of {stage}");
            was_broken
        });
        println!("{fault:?}: {num_calls} calls of {stage}");
        assert!(num_calls >= 3, "{stage} leases, commits and releases at the least");
        short_lived(Arc::new(before_stage.clone()), Mode::Function).reconcile_stage(stage).unwrap();
    }
}

#[test]
fn a_failed_call_anywhere_changes_no_result() {
    sweep(Fault::Hiccup);
}

#[test]
fn a_lost_reply_anywhere_changes_no_result() {
    sweep(Fault::LostReply);
}

#[test]
fn death_anywhere_changes_no_result() {
    sweep(Fault::Death);
}

#[test]
fn gc_that_dies_anywhere_leaves_a_whole_lake_that_can_return_to_old_inputs() {
    let files = landed_files();
    let (key, original) = &files[0];
    let with_garbage = lake_with(&files);
    reconcile(&with_garbage);
    let before = results(&with_garbage);
    put(&with_garbage, key, reviews(9));
    reconcile(&with_garbage);
    let after = results(&with_garbage);
    let num_deletions = for_every_call(|target| {
        let store = copy_of(&with_garbage);
        let was_broken = break_call(&store, Fault::Death, target, |broken| {
            let _ = short_lived(broken, Mode::Laptop).collect_garbage(None, false);
        });
        assert_eq!(reconcile(&store).done, []);
        assert_eq!(results(&store), after);
        put(&store, key, original.clone());
        reconcile(&store);
        assert_eq!(results(&store), before, "gc died at deletion {target}");
        was_broken
    });
    assert!(num_deletions > 10);
}

//! The one test suite that every [`Store`] passes. A broken invariant panics, as in any test.

use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Barrier};
use std::thread;

use bytes::Bytes;

use super::{Condition, ObjectMeta, ObjectReader, Put, Store};
use crate::{Error, ErrorKind, Result};

const NUM_RACERS: usize = 6;

/// Checks an empty store. It runs under `landing/` and `state/` both, since a back end may version them differently.
pub fn check(store: &Arc<dyn Store>) -> Result<()> {
    for root in ["landing/suite/", "state/suite/"] {
        missing_objects(&**store, root)?;
        round_trips(&**store, root)?;
        listings(&**store, root)?;
        conditions(&**store, root)?;
        races(&**store, root)?;
        pinned_reads(&**store, root)?;
    }
    uploads(store, "cleaned/suite/")
}

fn put(store: &dyn Store, key: &str, content: &str, condition: Condition) -> Result<Put> {
    store.put(key, Bytes::copy_from_slice(content.as_bytes()), condition)
}

fn get(store: &dyn Store, key: &str) -> Result<(Bytes, ObjectMeta)> {
    store.get(key)?.ok_or_else(|| Error::missing_output(key))
}

fn missing_objects(store: &dyn Store, root: &str) -> Result<()> {
    let key = format!("{root}missing");
    assert_eq!(store.head(&key)?, None);
    assert_eq!(store.get(&key)?, None);
    assert_eq!(store.list(root)?, []);
    store.delete(&key)
}

fn round_trips(store: &dyn Store, root: &str) -> Result<()> {
    let folder = format!("{root}trips/");
    for (name, content) in [("plain.json", "[]"), ("a b+c é%.json", "odd"), ("x=1&y#z?%2F.csv", "odder"), ("empty", "")]
    {
        let key = format!("{folder}{name}");
        let written = put(store, &key, content, Condition::Always)?;
        let (read, object) = get(store, &key)?;
        assert_eq!((&read[..], &object.key, object.num_bytes), (content.as_bytes(), &key, content.len() as u64));
        assert_eq!(written, Put::Written { version: object.version.clone() });
        assert_eq!(store.head(&key)?.map(|head| head.version), Some(object.version.clone()));
        let listed: Vec<_> = store.list(&folder)?.into_iter().map(|listed| (listed.key, listed.version)).collect();
        assert_eq!(listed, [(key.clone(), object.version)]);
        store.delete(&key)?;
        assert_eq!(store.head(&key)?, None);
    }
    Ok(())
}

fn listings(store: &dyn Store, root: &str) -> Result<()> {
    let keys = ["list/a.b", "list/a/deep/c", "list/b", "list/é"].map(|name| format!("{root}{name}"));
    for key in keys.iter().rev().chain([&format!("{root}listing/outside")]) {
        put(store, key, "x", Condition::Always)?;
    }
    let listed: Vec<_> = store.list(&format!("{root}list/"))?.into_iter().map(|object| object.key).collect();
    assert_eq!(listed, keys);
    Ok(())
}

fn conditions(store: &dyn Store, root: &str) -> Result<()> {
    let key = format!("{root}conditional");
    assert_ne!(put(store, &key, "first", Condition::IfAbsent)?, Put::Refused);
    assert_eq!(put(store, &key, "again", Condition::IfAbsent)?, Put::Refused);
    let first = Condition::IfVersion(get(store, &key)?.1.version);
    assert_ne!(put(store, &key, "other", first.clone())?, Put::Refused);
    assert_eq!(put(store, &key, "stale", first)?, Put::Refused);
    let (content, object) = get(store, &key)?;
    assert_eq!(content, "other");
    store.delete(&key)?;
    assert_eq!(put(store, &key, "gone", Condition::IfVersion(object.version))?, Put::Refused);
    Ok(())
}

fn races(store: &dyn Store, root: &str) -> Result<()> {
    for round in 0..3 {
        let key = format!("{root}race-{round}");
        race(store, &key, "create", &Condition::IfAbsent)?;
        race(store, &key, "swap", &Condition::IfVersion(get(store, &key)?.1.version))?;
    }
    Ok(())
}

fn race(store: &dyn Store, key: &str, label: &str, condition: &Condition) -> Result<()> {
    let start = Barrier::new(NUM_RACERS);
    let attempt = |racer: usize| {
        let content = format!("{label} {racer}");
        start.wait();
        put(store, key, &content, condition.clone()).map(|put| (put != Put::Refused).then_some(content))
    };
    let outcomes = thread::scope(|scope| {
        let racers: Vec<_> = (0..NUM_RACERS).map(|racer| scope.spawn(move || attempt(racer))).collect();
        racers.into_iter().map(|racer| racer.join().expect("a racer panicked")).collect::<Result<Vec<_>>>()
    })?;
    let winners: Vec<_> = outcomes.into_iter().flatten().collect();
    assert_eq!(winners, [String::from_utf8_lossy(&get(store, key)?.0)]);
    Ok(())
}

fn pinned_reads(store: &dyn Store, root: &str) -> Result<()> {
    let key = format!("{root}pinned");
    put(store, &key, "0123456789", Condition::Always)?;
    let (_, object) = get(store, &key)?;
    assert_eq!(store.get_range(&object, 2..5)?, "234");
    assert_eq!(store.get_range(&object, 9..10)?, "9");
    assert_eq!(store.get_range(&object, 4..4)?, "");
    put(store, &key, "abcdefghij", Condition::Always)?;
    // A versioned bucket may still serve the old bytes, but never the new ones.
    match store.get_range(&object, 2..5) {
        Ok(content) => assert_eq!(content, "234"),
        Err(error) => assert_eq!(error.kind, ErrorKind::Retry),
    }
    Ok(())
}

fn uploads(store: &Arc<dyn Store>, root: &str) -> Result<()> {
    let key = format!("{root}upload");
    let failed = |error| Error::from_io(&key, error);
    let mut content = vec![0; (21 << 20) + 7];
    fastrand::Rng::with_seed(1).fill(&mut content);

    let mut abandoned = store.upload(&key)?;
    abandoned.write_all(&content).map_err(failed)?;
    drop(abandoned);
    assert_eq!(store.list(root)?, []);

    store.upload(&key)?.finish()?;
    let mut upload = store.upload(&key)?;
    content.chunks(1_000_003).try_for_each(|chunk| upload.write_all(chunk)).map_err(failed)?;
    assert_eq!(get(&**store, &key)?.0, "");
    upload.finish()?;

    let object = store.head(&key)?.ok_or_else(|| Error::missing_output(&key))?;
    let mut reader = ObjectReader::new(Arc::clone(store), object);
    for start in [0, 5 << 20, content.len() - 3] {
        let mut read = Vec::new();
        reader.seek(SeekFrom::Start(start as u64)).and_then(|_| reader.read_to_end(&mut read)).map_err(failed)?;
        assert!(read == content[start..], "the bytes from offset {start} differ");
    }
    Ok(())
}

use std::fs;
use std::sync::Arc;

use lake::{Condition, DiskStore, ErrorKind, MemoryStore, Put, Store, conformance};

fn disk() -> (tempfile::TempDir, Arc<dyn Store>) {
    let folder = tempfile::tempdir().unwrap();
    let store = DiskStore::open(&folder.path().join("lake")).unwrap();
    (folder, Arc::new(store))
}

#[test]
fn disk_conforms() {
    conformance::check(&disk().1).unwrap();
}

#[test]
fn memory_conforms() {
    conformance::check(&(Arc::new(MemoryStore::default()) as Arc<dyn Store>)).unwrap();
}

#[test]
fn a_key_cannot_leave_the_folder() {
    let (_folder, store) = disk();
    for key in ["../outside", "landing/../../outside", "/etc/outside", ""] {
        assert_eq!(store.put(key, "x".into(), Condition::Always).unwrap_err().kind, ErrorKind::Misconfigured);
    }
}

#[test]
fn a_landed_file_keeps_its_version_until_its_content_changes() {
    let (_folder, store) = disk();
    let key = "landing/shop/a.csv";
    let version = || store.head(key).unwrap().unwrap().version;
    for num_bytes in [5, 512 << 10, (20 << 20) + 3] {
        let mut content = vec![0; num_bytes];
        fastrand::Rng::with_seed(1).fill(&mut content);
        let written = store.put(key, content.clone().into(), Condition::Always).unwrap();
        fs::write(store.url(key), &content).unwrap();
        assert_eq!(written, Put::Written { version: version() });
        content[num_bytes - 1] ^= 1;
        fs::remove_file(store.url(key)).unwrap();
        fs::write(store.url(key), &content).unwrap();
        assert_ne!(written, Put::Written { version: version() });
    }
}

#[test]
fn opening_clears_abandoned_writes_and_spares_live_ones() {
    let (folder, store) = disk();
    let live = store.upload("cleaned/a").unwrap();
    let abandoned = folder.path().join("lake/.reviewlake/staging/abandoned");
    fs::write(&abandoned, "half").unwrap();
    DiskStore::open(&folder.path().join("lake")).unwrap();
    assert!(!abandoned.exists());
    live.finish().unwrap();
    assert_eq!(store.list("").unwrap().len(), 1);
}

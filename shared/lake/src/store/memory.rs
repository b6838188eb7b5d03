use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use xxhash_rust::xxh3::xxh3_128;

use super::{Condition, ObjectMeta, Put, Store, Upload, changed_while_read, now_unix_ms};
use crate::Result;

type Objects = BTreeMap<String, (Bytes, ObjectMeta)>;

/// A store in memory, for tests. Clones share their objects.
#[derive(Clone, Default)]
pub struct MemoryStore {
    objects: Arc<Mutex<Objects>>,
}

impl MemoryStore {
    fn objects(&self) -> MutexGuard<'_, Objects> {
        self.objects.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store for MemoryStore {
    fn url(&self, key: &str) -> String {
        format!("memory:///{key}")
    }

    fn head(&self, key: &str) -> Result<Option<ObjectMeta>> {
        Ok(self.get(key)?.map(|(_, object)| object))
    }

    fn list(&self, prefix: &str) -> Result<Vec<ObjectMeta>> {
        let objects = self.objects();
        let under_prefix = objects.range(prefix.to_owned()..).take_while(|(key, _)| key.starts_with(prefix));
        Ok(under_prefix.map(|(_, (_, object))| object.clone()).collect())
    }

    fn get(&self, key: &str) -> Result<Option<(Bytes, ObjectMeta)>> {
        Ok(self.objects().get(key).cloned())
    }

    fn get_range(&self, object: &ObjectMeta, range: Range<u64>) -> Result<Bytes> {
        match self.get(&object.key)? {
            Some((content, current)) if current.version == object.version && range.end <= current.num_bytes => {
                Ok(content.slice(range.start as usize..range.end as usize))
            }
            _ => Err(changed_while_read(&object.key)),
        }
    }

    fn put(&self, key: &str, content: Bytes, condition: Condition) -> Result<Put> {
        let mut objects = self.objects();
        let current_version = objects.get(key).map(|(_, object)| &object.version);
        let holds = match &condition {
            Condition::Always => true,
            Condition::IfAbsent => current_version.is_none(),
            Condition::IfVersion(version) => current_version == Some(version),
        };
        if !holds {
            return Ok(Put::Refused);
        }
        let version = format!("{:032x}", xxh3_128(&content));
        let object = ObjectMeta {
            key: key.to_owned(),
            num_bytes: content.len() as u64,
            version: version.clone(),
            modified_unix_ms: now_unix_ms(),
        };
        objects.insert(key.to_owned(), (content, object));
        Ok(Put::Written { version })
    }

    fn upload(&self, key: &str) -> Result<Box<dyn Upload>> {
        Ok(Box::new(MemoryUpload { store: self.clone(), key: key.to_owned(), content: Vec::new() }))
    }

    fn delete(&self, key: &str) -> Result<()> {
        self.objects().remove(key);
        Ok(())
    }
}

struct MemoryUpload {
    store: MemoryStore,
    key: String,
    content: Vec<u8>,
}

impl io::Write for MemoryUpload {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.content.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Upload for MemoryUpload {
    fn finish(self: Box<Self>) -> Result<()> {
        self.store.put(&self.key, self.content.into(), Condition::Always).map(drop)
    }
}

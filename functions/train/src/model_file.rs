//! The envelope of every model file: a magic word, the format version, then the model as zstd of postcard.
//!
//! Postcard stores no field names, so any change to a stored type needs a new version.

use lake::settings::Task;
use lake::{Error, Job, Result, Store};
use serde::Serialize;
use serde::de::DeserializeOwned;

const MAGIC: &[u8; 8] = b"RLMODEL\n";
const VERSION: u32 = 1;

/// Writes the model of `task` into the job's folder, and returns its key.
pub(crate) fn write(job: &Job, task: Task, model: &impl Serialize) -> Result<String> {
    let key = job.model_key(&format!("{task}.model"));
    let plain = postcard::to_stdvec(model).map_err(|error| Error::quarantine(&key, error))?;
    let compress = || {
        let mut encoder = zstd::Encoder::new([&MAGIC[..], &VERSION.to_le_bytes()].concat(), 1)?;
        encoder.include_checksum(true)?;
        std::io::Write::write_all(&mut encoder, &plain)?;
        encoder.finish()
    };
    job.write(&key, compress().map_err(|error| Error::from_io(&key, error))?)?;
    Ok(key)
}

pub(crate) fn read<T: DeserializeOwned>(store: &dyn Store, key: &str) -> Result<T> {
    let (content, _) = store.get(key)?.ok_or_else(|| Error::missing_output(key))?;
    let damaged = |cause: &dyn std::fmt::Display| {
        Error::quarantine(
            key,
            format_args!("damaged model file ({cause}); delete it, and `reviewlake retry` rebuilds it"),
        )
    };
    let envelope = content.strip_prefix(MAGIC).and_then(<[u8]>::split_first_chunk);
    let (version, compressed) = envelope.ok_or_else(|| damaged(&"it does not start as one"))?;
    if u32::from_le_bytes(*version) > VERSION {
        return Err(Error::misconfigured(key, "was written by a later release; upgrade reviewlake"));
    }
    let plain = zstd::decode_all(compressed).map_err(|error| damaged(&error))?;
    postcard::from_bytes(&plain).map_err(|error| damaged(&error))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use lake::{ErrorKind, MemoryStore};

    use super::*;

    #[test]
    fn a_damaged_or_later_file_is_refused() -> Result<()> {
        let job = Job::new(Arc::new(MemoryStore::default()), "films", "run");
        let key = write(&job, Task::Rating, &[1.5_f32, 2.5])?;
        assert_eq!(read::<[f32; 2]>(&*job.store, &key)?, [1.5, 2.5]);
        let content = job.read(&key)?;
        for (position, kind) in [(0, ErrorKind::Quarantine), (9, ErrorKind::Misconfigured), (24, ErrorKind::Quarantine)]
        {
            let mut changed = content.to_vec();
            changed[position] ^= 1;
            job.write(&key, changed)?;
            assert_eq!(read::<[f32; 2]>(&*job.store, &key).map_err(|error| error.kind), Err(kind));
        }
        Ok(())
    }
}

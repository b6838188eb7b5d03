//! The identities met so far, in about 11 bytes each.

const SHARD_BITS: u32 = 8;

/// A set of well-mixed 64-bit hashes. It grows a shard at a time and by half, where a standard hash set would hold its
/// old and its doubled table at once: for 32 million ratings that is 900 MB against 360.
pub(crate) struct Seen {
    shards: Vec<Shard>,
}

#[derive(Clone, Default)]
struct Shard {
    /// Open addressing with linear probing; zero marks a free slot.
    slots: Vec<u64>,
    len: usize,
}

impl Default for Seen {
    fn default() -> Self {
        Self { shards: vec![Shard::default(); 1 << SHARD_BITS] }
    }
}

impl Seen {
    /// Returns whether `hash` is new.
    pub(crate) fn insert(&mut self, hash: u64) -> bool {
        let shard = &mut self.shards[(hash >> (64 - SHARD_BITS)) as usize];
        if shard.len * 8 >= shard.slots.len() * 7 {
            let old = std::mem::replace(&mut shard.slots, vec![0; (shard.len * 12 / 7).max(16)]);
            shard.len = 0;
            for hash in old.into_iter().filter(|&hash| hash != 0) {
                shard.insert(hash);
            }
        }
        shard.insert(hash.max(1))
    }

    pub(crate) fn num_bytes(&self) -> u64 {
        self.shards.iter().map(|shard| size_of_val(&shard.slots[..]) as u64).sum()
    }
}

impl Shard {
    fn insert(&mut self, hash: u64) -> bool {
        let mut index = ((u64::from(hash as u32) * self.slots.len() as u64) >> 32) as usize;
        while self.slots[index] != 0 {
            if self.slots[index] == hash {
                return false;
            }
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
        self.slots[index] = hash;
        self.len += 1;
        true
    }
}

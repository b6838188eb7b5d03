//! Token ids and the hash that joins them. Feature files, model files and the Spark job depend on both.

/// What a model may choose to leave out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Word = 0,
    StopWord = 1,
    /// Also symbols and emoji.
    Punctuation = 2,
    /// "not", "never", "didn't": stop words too, to a model that drops those.
    Negation = 3,
}

/// 29 bits of a hash of the normalised spelling, then two bits of [`Kind`]. Never negative, as Parquet stores it.
pub type Token = i32;

impl Kind {
    #[inline]
    pub fn of(token: Token) -> Self {
        match token & 3 {
            0 => Self::Word,
            1 => Self::StopWord,
            2 => Self::Punctuation,
            _ => Self::Negation,
        }
    }

    /// The token of this kind with this spelling.
    pub fn token(self, spelling: &str) -> Token {
        ((xxhash_rust::xxh3::xxh3_64(spelling.as_bytes()) >> 35) << 2) as Token | self as Token
    }
}

/// Extends a hash by one value; an n-gram's hash is this folded over its tokens.
///
/// The product stays below 2^63, so that SQL can repeat it in signed 64-bit arithmetic.
#[inline(always)]
pub fn mix(hash: u32, value: u32) -> u32 {
    let product = (hash ^ value).wrapping_mul(0x2C1B_3C6D);
    product ^ (product >> 15)
}

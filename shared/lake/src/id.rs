use xxhash_rust::xxh3::Xxh3;

/// Builds the name of an output from everything that decides its content.
pub struct IdBuilder(Xxh3);

impl IdBuilder {
    /// `kind` and `format_version` keep apart the outputs of different stages and releases.
    pub fn new(kind: &str, format_version: u32) -> Self {
        Self(Xxh3::new()).with(kind).with(format_version.to_le_bytes())
    }

    #[must_use]
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        let part = part.as_ref();
        // The length keeps ("ab", "c") apart from ("a", "bc").
        self.0.update(&(part.len() as u64).to_le_bytes());
        self.0.update(part);
        self
    }

    /// Twenty lower-case hexadecimal digits.
    pub fn finish(self) -> String {
        format!("{:020x}", self.0.digest128() >> 48)
    }
}

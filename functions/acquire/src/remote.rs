//! A file on a server, read like a local one. A cut connection or a seek becomes a ranged request.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};
use std::rc::Rc;

use md5::{Digest, Md5};
use reqwest::header::{HeaderMap, HeaderValue, IF_RANGE, RANGE};
use url::Url;

use crate::edition::{Edition, first_offset};
use crate::failure::{Failure, root_cause};
use crate::http::{Call, Http, MAX_ATTEMPTS, Reply, backoff};

pub(crate) const BLOCK_NUM_BYTES: usize = 256 << 10;
/// Reading on is cheaper than a new request up to here.
const MAX_SKIP_NUM_BYTES: u64 = 1 << 20;

/// Keeps the reason for a failed read, which `io::Error` and the zip reader would lose on the way up.
#[derive(Clone, Default)]
pub(crate) struct ReadFailure(Rc<Cell<Option<Failure>>>);

impl ReadFailure {
    /// The connection's failure if there was one, else what the decoder made of the bytes.
    pub(crate) fn explain(&self, error: impl std::fmt::Display) -> Failure {
        self.0.take().unwrap_or_else(|| Failure::Spoiled(format!("the archive is damaged: {error}")))
    }
}

struct Connection {
    body: Box<dyn Read>,
    offset: u64,
}

pub(crate) struct RemoteFile<'a> {
    http: &'a Http,
    origin: Call,
    /// Where the origin last redirected to. Going straight there spares Kaggle's rate limit.
    direct: Option<Url>,
    pub edition: Edition,
    pub is_web_page: bool,
    /// Whether a later check would catch the parts of two different files joined together.
    has_own_checksum: bool,
    connection: Option<Connection>,
    block: Vec<u8>,
    block_offset: Option<u64>,
    position: u64,
    hash: Md5,
    hashed_num_bytes: u64,
    failure: ReadFailure,
}

impl<'a> RemoteFile<'a> {
    pub(crate) fn open(http: &'a Http, origin: Call) -> Result<Self, Failure> {
        let reply = http.send(&origin, &HeaderMap::new())?;
        if reply.status != 200 {
            return Err(Failure::Refused { status: reply.status, detail: None });
        }
        Ok(Self {
            http,
            origin,
            edition: Edition::of(&reply),
            is_web_page: reply.header("content-type").is_some_and(|kind| kind.starts_with("text/html")),
            has_own_checksum: false,
            direct: reply.redirected_to,
            connection: Some(Connection { body: reply.body, offset: 0 }),
            block: Vec::with_capacity(BLOCK_NUM_BYTES),
            block_offset: None,
            position: 0,
            hash: Md5::new(),
            hashed_num_bytes: 0,
            failure: ReadFailure::default(),
        })
    }

    pub(crate) fn redirected_to(&self) -> Option<&Url> {
        self.direct.as_ref()
    }

    pub(crate) fn read_failure(&self) -> ReadFailure {
        self.failure.clone()
    }

    /// A zip's members carry checksums, so it can be read in pieces even from a server that gives no validator.
    pub(crate) fn trust_own_checksums(&mut self) {
        self.has_own_checksum = true;
    }

    pub(crate) fn first_block(&mut self) -> Result<&[u8], Failure> {
        self.load_block(0)?;
        Ok(&self.block)
    }

    /// Reads whatever has not yet been read in order and compares the MD5. Returns whether there was one.
    pub(crate) fn verify(&mut self) -> Result<bool, Failure> {
        let Some(expected) = self.edition.md5 else {
            return Ok(false);
        };
        while self.edition.num_bytes.is_none_or(|num_bytes| self.hashed_num_bytes < num_bytes) {
            self.block_offset = None;
            self.load_block(self.hashed_num_bytes)?;
        }
        if self.hash.clone().finalize().as_slice() != expected {
            return Err(Failure::Spoiled("its MD5 checksum is not the expected one".to_owned()));
        }
        Ok(true)
    }

    /// Afterwards the block is full, or ends where the file does and the length is known.
    fn load_block(&mut self, offset: u64) -> Result<(), Failure> {
        if self.block_offset == Some(offset) {
            return Ok(());
        }
        self.block_offset = None;
        self.block.clear();
        let mut num_fruitless_attempts = 0;
        loop {
            let num_bytes_before = self.block.len();
            match self.fill_block(offset)? {
                None => break,
                Some(_) if self.block.len() > num_bytes_before => num_fruitless_attempts = 0,
                Some(problem) if num_fruitless_attempts + 1 == MAX_ATTEMPTS => {
                    return Err(Failure::Unavailable(problem));
                }
                Some(_) => {
                    num_fruitless_attempts += 1;
                    self.http.pause(backoff(num_fruitless_attempts - 1))?;
                }
            }
        }
        if self.edition.md5.is_some() && offset == self.hashed_num_bytes {
            self.hash.update(&self.block);
            self.hashed_num_bytes += self.block.len() as u64;
        }
        self.block_offset = Some(offset);
        Ok(())
    }

    /// Continues the block over one connection. Returns the problem if that connection broke.
    fn fill_block(&mut self, block_offset: u64) -> Result<Option<String>, Failure> {
        let wanted = block_offset + self.block.len() as u64;
        let end = (block_offset + BLOCK_NUM_BYTES as u64).min(self.edition.num_bytes.unwrap_or(u64::MAX));
        if wanted >= end {
            return Ok(None);
        }
        let is_near = |open: &Connection| wanted.checked_sub(open.offset).is_some_and(|gap| gap <= MAX_SKIP_NUM_BYTES);
        let mut connection = match self.connection.take().filter(is_near) {
            Some(connection) => connection,
            None => self.reconnect(wanted)?,
        };
        let mut buffer = vec![0; 64 << 10];
        while connection.offset < end {
            self.http.check_deadline()?;
            let is_skipping = connection.offset < wanted;
            let limit = (if is_skipping { wanted } else { end } - connection.offset).min(buffer.len() as u64);
            match connection.body.read(&mut buffer[..limit as usize]) {
                Ok(0) if self.edition.num_bytes.is_none() && !is_skipping => {
                    self.edition.num_bytes = Some(connection.offset);
                    return Ok(None);
                }
                Ok(0) => return Ok(Some("the server closes the connection early".to_owned())),
                Ok(num_bytes) => {
                    connection.offset += num_bytes as u64;
                    if !is_skipping {
                        self.block.extend_from_slice(&buffer[..num_bytes]);
                    }
                }
                Err(error) => return Ok(Some(format!("the connection keeps breaking: {}", root_cause(&error)))),
            }
        }
        self.connection = Some(connection);
        Ok(None)
    }

    /// The new connection starts at or before `offset`: a server that ignores ranges starts over at 0.
    fn reconnect(&mut self, offset: u64) -> Result<Connection, Failure> {
        let spoiled = |reason: &str| Failure::Spoiled(reason.to_owned());
        if self.edition.validator.is_none() && self.edition.md5.is_none() && !self.has_own_checksum {
            return Err(spoiled("the connection broke, and the server offers no safe way to resume"));
        }
        let mut headers = HeaderMap::new();
        headers.extend(HeaderValue::from_str(&format!("bytes={offset}-")).ok().map(|range| (RANGE, range)));
        headers.extend(self.edition.validator.as_ref().and_then(|text| Some((IF_RANGE, text.parse().ok()?))));
        let reply = match self.request_range(&headers) {
            Err(Failure::Refused { status: 412 | 416, .. }) => return Err(spoiled("it changed during the download")),
            reply => reply?,
        };
        let edition = Edition::of(&reply);
        if self.edition.contradicts(&edition) {
            return Err(spoiled("it changed during the download"));
        }
        self.edition.num_bytes = self.edition.num_bytes.or(edition.num_bytes);
        let start = first_offset(&reply).filter(|&start| start <= offset);
        let start = start.ok_or_else(|| spoiled("the server answers with another range than the one asked for"))?;
        Ok(Connection { body: reply.body, offset: start })
    }

    fn request_range(&mut self, headers: &HeaderMap) -> Result<Reply, Failure> {
        if let Some(direct) = &self.direct {
            match self.http.send(&Call::Get(direct.clone()), headers) {
                // The signed address has expired, and the origin will sign another.
                Err(Failure::Refused { status: 400..=410, .. }) => {}
                reply => return reply,
            }
        }
        let reply = self.http.send(&self.origin, headers)?;
        self.direct.clone_from(&reply.redirected_to);
        Ok(reply)
    }

    /// Reads to the end if the server has not said.
    fn num_bytes(&mut self) -> Result<u64, Failure> {
        loop {
            match self.edition.num_bytes {
                Some(num_bytes) => return Ok(num_bytes),
                None => self.load_block(self.block_offset.map_or(0, |offset| offset + BLOCK_NUM_BYTES as u64))?,
            }
        }
    }

    fn keep(&self, failure: Failure) -> io::Error {
        self.failure.0.set(Some(failure));
        io::Error::other("the download failed")
    }
}

impl Read for RemoteFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.edition.num_bytes.is_some_and(|num_bytes| self.position >= num_bytes) {
            return Ok(0);
        }
        let start = (self.position % BLOCK_NUM_BYTES as u64) as usize;
        self.load_block(self.position - start as u64).map_err(|failure| self.keep(failure))?;
        let num_bytes = self.block.get(start..).unwrap_or_default().read(buffer)?;
        self.position += num_bytes as u64;
        Ok(num_bytes)
    }
}

impl Seek for RemoteFile<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.num_bytes().map_err(|failure| self.keep(failure))?.checked_add_signed(step),
        };
        self.position =
            position.filter(|&position| i64::try_from(position).is_ok()).ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

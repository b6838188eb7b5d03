//! An HTTP server that answers from a script, and can break a connection at any byte.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use md5::{Digest, Md5};
use serde_json::Value;

#[derive(Clone, Debug)]
pub struct Asked {
    /// How many requests came before this one.
    pub number: usize,
    pub target: String,
    pub headers: HashMap<String, String>,
    pub body: Value,
}

impl Asked {
    pub fn range_start(&self) -> Option<usize> {
        self.headers.get("range")?.strip_prefix("bytes=")?.strip_suffix('-')?.parse().ok()
    }
}

#[derive(Default)]
pub struct Answer {
    status: u16,
    headers: Vec<(&'static str, String)>,
    body: Vec<u8>,
    cut_after: Option<usize>,
    pause_per_byte: Option<Duration>,
}

impl Answer {
    pub fn new(status: u16, body: impl Into<Vec<u8>>) -> Self {
        let body = body.into();
        Self { status, headers: vec![("content-length", body.len().to_string())], body, ..Self::default() }
    }

    pub fn json(status: u16, body: &Value) -> Self {
        Self::new(status, body.to_string()).with("content-type", "application/json")
    }

    pub fn redirect(location: &str) -> Self {
        Self::new(302, "").with("location", location)
    }

    /// The whole file whatever was asked, with an ETag and a checksum.
    pub fn whole(content: &[u8]) -> Self {
        Self::new(200, content).describing(content)
    }

    /// What Cloud Storage would answer.
    pub fn file(asked: &Asked, content: &[u8]) -> Self {
        let is_current = asked.headers.get("if-range").is_none_or(|known| *known == etag(content));
        match asked.range_start().filter(|_| is_current) {
            Some(start) if start >= content.len() => Self::new(416, ""),
            Some(start) => Self::new(206, &content[start..])
                .with("content-range", format!("bytes {start}-{}/{}", content.len() - 1, content.len()))
                .describing(content),
            None => Self::whole(content),
        }
    }

    pub fn describing(self, content: &[u8]) -> Self {
        let hashes = format!("crc32c=AAAAAA==, md5={}", STANDARD.encode(Md5::digest(content)));
        self.with("etag", etag(content)).with("x-goog-hash", hashes)
    }

    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.headers.push((name, value.to_string()));
        self
    }

    pub fn without(mut self, name: &str) -> Self {
        self.headers.retain(|(present, _)| *present != name);
        self
    }

    pub fn cut_after(self, num_bytes: usize) -> Self {
        Self { cut_after: Some(num_bytes), ..self }
    }

    pub fn dripping(self, pause_per_byte: Duration) -> Self {
        Self { pause_per_byte: Some(pause_per_byte), ..self }
    }

    fn send(&self, mut stream: &TcpStream) -> std::io::Result<()> {
        let headers: String = self.headers.iter().map(|(name, value)| format!("{name}: {value}\r\n")).collect();
        stream
            .write_all(format!("HTTP/1.1 {} Scripted\r\nconnection: close\r\n{headers}\r\n", self.status).as_bytes())?;
        let body = &self.body[..self.body.len().min(self.cut_after.unwrap_or(usize::MAX))];
        match self.pause_per_byte {
            Some(pause) => body.iter().try_for_each(|&byte| stream.write_all(&[byte]).map(|()| thread::sleep(pause))),
            None => stream.write_all(body),
        }
    }
}

fn etag(content: &[u8]) -> String {
    format!("\"{:x}\"", xxhash_rust::xxh3::xxh3_64(content))
}

pub struct Server {
    pub address: String,
    log: Arc<Mutex<Vec<Asked>>>,
}

impl Server {
    pub fn start(script: impl Fn(&Asked) -> Answer + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: format!("http://{}", listener.local_addr().unwrap()), log: Arc::default() };
        let (log, script) = (Arc::clone(&server.log), Arc::new(script));
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let mut log = log.lock().unwrap();
                let Some(asked) = read_request(&stream, log.len()) else { continue };
                log.push(asked.clone());
                let script = Arc::clone(&script);
                // The client hangs up on bodies that it does not need.
                thread::spawn(move || drop(script(&asked).send(&stream)));
            }
        });
        server
    }

    pub fn log(&self) -> Vec<Asked> {
        self.log.lock().unwrap().clone()
    }
}

fn read_request(stream: &TcpStream, number: usize) -> Option<Asked> {
    let mut reader = BufReader::new(stream);
    let mut lines = (&mut reader).lines().map_while(Result::ok);
    let target = lines.next()?.split(' ').nth(1)?.to_owned();
    let header = |line: String| line.split_once(": ").map(|(name, value)| (name.to_lowercase(), value.to_owned()));
    let headers: HashMap<_, _> = lines.map_while(header).collect();
    let mut body = vec![0; headers.get("content-length").map_or(0, |text| text.parse().unwrap())];
    reader.read_exact(&mut body).ok()?;
    Some(Asked { number, target, headers, body: serde_json::from_slice(&body).unwrap_or_default() })
}

//! A small HTTP server on loopback, which a test scripts request by request.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

#[derive(Clone)]
pub struct Request {
    /// The request line and the headers.
    pub head: String,
    pub body: Vec<u8>,
}

impl Request {
    pub fn line(&self) -> &str {
        self.head.lines().next().unwrap()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        self.head.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    /// The raw reply of the server on `port`.
    pub fn forward_to(&self, port: u16) -> Vec<u8> {
        let mut server = TcpStream::connect(("127.0.0.1", port)).unwrap();
        write!(server, "{}connection: close\r\n\r\n", self.head).and_then(|()| server.write_all(&self.body)).unwrap();
        let mut reply = Vec::new();
        server.read_to_end(&mut reply).unwrap();
        reply
    }
}

pub enum Answer {
    Send(Vec<u8>),
    /// Sends the reply in this many pieces, with this pause before each.
    Drip(Vec<u8>, usize, Duration),
    /// Sends these bytes, and then nothing until the client hangs up.
    Stall(Vec<u8>),
    HangUp,
}

/// Each of `headers` ends in CRLF.
pub fn reply(status: u16, headers: &str, body: &str) -> Vec<u8> {
    format!("HTTP/1.1 {status} Status\r\n{headers}connection: close\r\ncontent-length: {}\r\n\r\n{body}", body.len())
        .into()
}

pub struct GoBetween {
    pub port: u16,
    seen: Arc<Mutex<Vec<Request>>>,
}

impl GoBetween {
    /// `script` gets each request and its index.
    pub fn start(script: impl FnMut(&Request, usize) -> Answer + Send + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { port: listener.local_addr().unwrap().port(), seen: Arc::default() };
        let (script, seen) = (Arc::new(Mutex::new(script)), Arc::clone(&server.seen));
        thread::spawn(move || {
            for client in listener.incoming().flatten() {
                let (script, seen) = (Arc::clone(&script), Arc::clone(&seen));
                thread::spawn(move || {
                    let request = read_request(&client)?;
                    let mut seen = seen.lock().unwrap();
                    let answer = script.lock().unwrap()(&request, seen.len());
                    seen.push(request);
                    drop(seen);
                    send(&client, answer)
                });
            }
        });
        server
    }

    pub fn requests(&self) -> Vec<Request> {
        self.seen.lock().unwrap().clone()
    }
}

fn read_request(client: &TcpStream) -> io::Result<Request> {
    let mut reader = BufReader::new(client);
    let mut request = Request { head: String::new(), body: Vec::new() };
    while !request.head.ends_with("\r\n\r\n") {
        if reader.read_line(&mut request.head)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
    }
    request.head.truncate(request.head.len() - 2);
    request.body = vec![0; request.header("content-length").map_or(0, |length| length.parse().unwrap())];
    reader.read_exact(&mut request.body)?;
    Ok(request)
}

fn send(mut client: &TcpStream, answer: Answer) -> io::Result<()> {
    match answer {
        Answer::Send(bytes) => client.write_all(&bytes),
        Answer::Drip(bytes, num_pieces, pause) => {
            bytes.chunks(bytes.len().div_ceil(num_pieces)).try_for_each(|piece| {
                thread::sleep(pause);
                client.write_all(piece)
            })
        }
        Answer::Stall(bytes) => client.write_all(&bytes).and_then(|()| client.read(&mut [0])).map(drop),
        Answer::HangUp => Ok(()),
    }
}

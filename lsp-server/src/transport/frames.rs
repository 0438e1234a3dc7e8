//! Messages to and from bytes. Nothing that a client sends ends the reading.

use std::fmt::Write as _;
use std::io::{self, BufRead, Read, Write};

use serde_json::Value;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

pub(super) enum Incoming {
    /// A request or a notification.
    Request(Request),
    Reply(Response),
    /// Holds the error to send back.
    Malformed(Response),
}

/// Reads on a thread of its own, into a queue without a bound. Otherwise a client that writes much
/// before it reads anything would deadlock with the server.
pub(super) fn read_input() -> UnboundedReceiver<Incoming> {
    let (sender, receiver) = unbounded_channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        while let Some(body) = read_body(&mut input) {
            if sender.send(parse(&body)).is_err() {
                break;
            }
        }
    });
    receiver
}

/// If the client has gone, the input ends too, and that ends the server.
pub(super) fn write(body: &[u8]) {
    let mut frame = format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes();
    frame.extend_from_slice(body);
    let mut output = io::stdout().lock();
    _ = output.write_all(&frame).and_then(|()| output.flush());
}

/// Skips whatever comes before the next header that gives a length.
fn read_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let (mut length, mut line) = (None, Vec::new());
    loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse().ok();
        } else if let Some(length) = length.filter(|_| header.trim().is_empty()) {
            let mut body = Vec::new();
            let read = input.take(length).read_to_end(&mut body).ok()?;
            return (read as u64 == length).then_some(body);
        }
    }
}

fn parse(body: &[u8]) -> Incoming {
    let refuse = |id, error| Incoming::Malformed(Response::from_error(id, error));
    let parsed = serde_json::from_slice(body).or_else(|_| serde_json::from_str(&mend(body)));
    let Ok::<Value, _>(message) = parsed else { return refuse(Id::Null, Error::parse_error()) };
    let id = message.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
    let read = match message.get("method") {
        Some(_) => serde_json::from_value(message).map(Incoming::Request),
        None => serde_json::from_value(message).map(Incoming::Reply),
    };
    read.unwrap_or_else(|_| refuse(id.unwrap_or_default(), Error::invalid_request()))
}

/// Replaces what is not Unicode by characters of the same length, so that positions after it
/// still agree with the client's. Dropping an edit instead would corrupt the document.
fn mend(body: &[u8]) -> String {
    let mut text = String::with_capacity(body.len());
    for chunk in body.utf8_chunks() {
        let mut rest = chunk.valid();
        while let Some(backslash) = rest.find('\\') {
            text += &rest[..backslash];
            rest = &rest[backslash..];
            let length = match (escaped_unit(rest), rest.get(6..).and_then(escaped_unit)) {
                (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => 12,
                (Some(0xD800..0xE000), _) => {
                    text.push(char::REPLACEMENT_CHARACTER);
                    rest = &rest[6..];
                    continue;
                }
                _ => 1 + usize::from(rest.starts_with(r"\\")),
            };
            text += &rest[..length];
            rest = &rest[length..];
        }
        text += rest;
        // Like the byte that it replaces, U+001A counts as one column in either encoding.
        chunk.invalid().iter().for_each(|_| _ = text.write_str(r"\u001a"));
    }
    text
}

/// The UTF-16 unit of a leading `\uXXXX`.
fn escaped_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.strip_prefix(r"\u")?.get(..4)?, 16).ok()
}

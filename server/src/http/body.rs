//! A request's body, read as it arrives by a handler that may block.

use std::io::{self, Read};
use std::pin::Pin;
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use library::Error;
use tokio::runtime::Handle;

/// How long nothing may arrive.
const PATIENCE: Duration = Duration::from_secs(60);
const SMALL: u64 = 64 << 10;

#[derive(Debug)]
pub struct Incoming {
    body: Body,
    runtime: Handle,
    arrived: Bytes,
    limit: u64,
    read: u64,
}

impl Incoming {
    pub fn new(body: Body, runtime: Handle) -> Self {
        Self { body, runtime, arrived: Bytes::new(), limit: 0, read: 0 }
    }

    /// Lets up to `limit` bytes be read, and refuses at once a body that says it has more.
    pub fn allow(&mut self, limit: u64) -> Result<(), Error> {
        self.limit = limit;
        self.check(self.body.size_hint().lower())
    }

    /// Reads a small rest that nobody wanted. Says whether the connection can then be used again.
    pub fn finish(&mut self) -> bool {
        let small = self.body.size_hint().upper().is_some_and(|size| size <= SMALL);
        self.body.is_end_stream() || small && self.whole(self.read + SMALL).is_ok()
    }

    fn check(&self, size: u64) -> Result<(), Error> {
        let limit = [(30, "GiB"), (20, "MiB"), (10, "KiB")]
            .into_iter()
            .find(|(shift, _)| self.limit >> shift > 0)
            .unwrap_or((0, "bytes"));
        if size <= self.limit {
            Ok(())
        } else {
            Err(Error::TooLarge(format!(
                "at most {} {} can be sent here",
                self.limit >> limit.0,
                limit.1
            )))
        }
    }

    /// All of it, which may be no more than `limit`.
    pub fn whole(&mut self, limit: u64) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.allow(limit)?;
        let read = self.read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|cause| {
            cause.downcast().unwrap_or_else(|cause| Error::Refused(cause.to_string()))
        })
    }
}

impl Read for Incoming {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.arrived.is_empty() {
            let frame =
                std::future::poll_fn(|context| Pin::new(&mut self.body).poll_frame(context));
            match self.runtime.block_on(async { tokio::time::timeout(PATIENCE, frame).await }) {
                Ok(None) => return Ok(0),
                Ok(Some(Ok(frame))) => self.arrived = frame.into_data().unwrap_or_default(),
                _ => {
                    return Err(io::Error::other(Error::Refused(
                        "the request stopped before all of it had arrived".into(),
                    )));
                }
            }
            self.read += self.arrived.len() as u64;
            self.check(self.read).map_err(io::Error::other)?;
        }
        let part = self.arrived.split_to(buffer.len().min(self.arrived.len()));
        buffer[..part.len()].copy_from_slice(&part);
        Ok(part.len())
    }
}

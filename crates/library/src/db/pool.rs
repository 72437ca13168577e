//! Connections that are kept for the next use.

use std::time::Duration;

use parking_lot::{Condvar, Mutex};

use super::{Connection, Engine};
use crate::Result;

/// How many a process has in use before readers queue. PostgreSQL allows a hundred in all by default.
const USUAL: usize = 12;
/// A reader that has queued this long gets one more, so that slow work cannot stop all the rest.
const LONGEST_QUEUE: Duration = Duration::from_secs(2);

pub(super) struct Pool {
    pub engine: Box<dyn Engine>,
    stock: Mutex<Stock>,
    returned: Condvar,
}

#[derive(Default)]
struct Stock {
    idle: Vec<Box<dyn Connection>>,
    leased: usize,
}

/// A connection in use. Dropping it ends its transaction and its lock.
pub(super) struct Lease<'p> {
    pool: &'p Pool,
    connection: Option<Box<dyn Connection>>,
    locked: bool,
}

impl Pool {
    pub fn new(engine: Box<dyn Engine>) -> Self {
        Self { engine, stock: Mutex::default(), returned: Condvar::new() }
    }

    /// A connection on which `first` has been done. One that was cut while idle is passed over.
    pub fn lease<T>(
        &self,
        queues: bool,
        first: impl Fn(&dyn Connection) -> Result<T>,
    ) -> Result<(Lease<'_>, T)> {
        let mut stock = self.stock.lock();
        self.returned.wait_while_for(
            &mut stock,
            |own| queues && own.leased >= USUAL,
            LONGEST_QUEUE,
        );
        stock.leased += 1;
        let idle = stock.idle.pop();
        drop(stock);
        let mut lease = Lease { pool: self, connection: idle, locked: false };
        if let Some(own) = &lease.connection {
            match first(&**own) {
                Ok(result) => return Ok((lease, result)),
                Err(error) if own.reset().is_ok() => return Err(error),
                Err(_) => lease.connection = None,
            }
        }
        let result = first(&**lease.connection.insert(self.engine.connect()?))?;
        Ok((lease, result))
    }
}

impl Lease<'_> {
    pub fn locked(mut self) -> Self {
        self.locked = true;
        self
    }
}

impl std::ops::Deref for Lease<'_> {
    type Target = dyn Connection;

    fn deref(&self) -> &Self::Target {
        self.connection.as_deref().expect("a lease is handed out with its connection")
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let mut sound = self
            .connection
            .take()
            .filter(|own| own.reset().is_ok() && (!self.locked || own.unlock().is_ok()));
        let mut stock = self.pool.stock.lock();
        stock.leased -= 1;
        if stock.idle.len() < USUAL + 4 {
            stock.idle.extend(sound.take());
        }
        self.pool.returned.notify_one();
    }
}

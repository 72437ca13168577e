#![allow(clippy::unwrap_used)]

mod boxes;

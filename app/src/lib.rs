//! The pages of the site. Those for readers are drawn on the server, and work without scripts.

#![recursion_limit = "256"]

#[cfg(feature = "ssr")]
pub mod reader;

//! The pages of the site. Those for readers are drawn on the server, and work without scripts. The
//! editor is compiled to WebAssembly, and runs in the browser.

#![recursion_limit = "256"]

#[cfg(feature = "ssr")]
pub mod desk;
#[cfg(feature = "browser")]
pub mod editor;
#[cfg(feature = "ssr")]
pub mod reader;

//! The `rubrica` program.

mod cli;
#[cfg(feature = "web")]
mod http;
#[cfg(feature = "web")]
mod log;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    cli::run()
}

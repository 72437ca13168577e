//! The `rubrica` program.

mod cli;
#[cfg(feature = "web")]
mod http;

fn main() -> std::process::ExitCode {
    cli::run()
}

//! What a server or a worker says as it runs: a line of JSON for each event, on standard error.

use serde_json::{Value, json};

pub fn write(level: &str, mut event: Value) {
    (event["time"], event["level"]) = (json!(library::Time::now()), json!(level));
    crate::cli::say(event);
}

pub fn note(level: &str, message: impl std::fmt::Display) {
    write(level, json!({ "message": message.to_string() }));
}

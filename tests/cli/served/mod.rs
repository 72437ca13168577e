//! A library that is being served, as a client sees it.

mod access;
mod api;
mod catalogue;
mod corpus;
mod faults;
mod inert;
mod jobs;
mod manual;
mod outside;
mod publishing;
mod rules;
mod shared;
mod upkeep;

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use ureq::http::{HeaderMap, Request};

use crate::Desk;

const PASSWORD: &str = "a long password";

struct Server {
    desk: Desk,
    process: Child,
    origin: String,
    agent: ureq::Agent,
}

#[derive(Debug)]
struct Answer {
    status: u16,
    headers: HeaderMap,
    bytes: Vec<u8>,
    text: String,
}

impl Answer {
    fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    fn json(&self) -> serde_json::Value {
        serde_json::from_slice(&self.bytes).unwrap()
    }
}

impl Server {
    /// Gives the process and its origin. The desk's own folder is its inbox.
    fn launch(desk: &Desk, options: &str) -> (Child, String) {
        // With this signal ignored, a limit on the size of files acts as a full disk.
        let (serve, mut shell) = (
            desk.command(&format!("serve --listen 127.0.0.1:0 --inbox . {options}")),
            Command::new("sh"),
        );
        shell
            .args(["-c", "trap '' XFSZ; exec \"$0\" \"$@\""])
            .arg(serve.get_program())
            .args(serve.get_args());
        for (name, value) in serve.get_envs() {
            shell.env(name, value.unwrap_or_default());
        }
        let mut process = shell
            .env_remove("RUBRICA_LIBRARY")
            .env_remove("RUBRICA_URL")
            .current_dir(desk.path(""))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        // Only a test that fails shows the log.
        let log = BufReader::new(process.stderr.take().unwrap());
        std::thread::spawn(move || {
            log.lines().map_while(Result::ok).for_each(|line| eprintln!("{line}"))
        });
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        (process, line.rsplit(' ').next().unwrap().into())
    }

    fn kill_and_restart(&mut self) {
        _ = (self.process.kill(), self.process.wait());
        (self.process, self.origin) = Self::launch(&self.desk, "");
    }

    fn start(desk: Desk) -> Self {
        Self::start_with(desk, "")
    }

    fn start_with(desk: Desk, options: &str) -> Self {
        let (process, origin) = Self::launch(&desk, options);
        let config =
            ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        Self { desk, process, origin, agent: config.build().into() }
    }

    /// Makes a user named after `role`, and gives their `Authorization` header.
    fn user(&self, role: &str) -> String {
        let mut add = self.desk.command(&format!("user add {role} --role {role} --password-stdin"));
        let mut add = add.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        writeln!(add.stdin.take().unwrap(), "{PASSWORD}").unwrap();
        assert!(add.wait().unwrap().success());
        format!("Bearer {}", self.desk.run(&format!("user token {role}")).ok().out.trim())
    }

    /// Headers with no value are left out.
    fn send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: impl AsRef<[u8]>,
    ) -> Answer {
        let request = Request::builder().method(method).uri(format!("{}{path}", self.origin));
        let given = headers.iter().filter(|(_, value)| !value.is_empty());
        let request = given.fold(request, |request, &(name, value)| request.header(name, value));
        let response = match method {
            "GET" => self.agent.run(request.body(()).unwrap()),
            _ => self.agent.run(request.body(body.as_ref()).unwrap()),
        };
        let (parts, mut body) = response.unwrap().into_parts();
        let bytes = body.read_to_vec().unwrap();
        Answer {
            status: parts.status.as_u16(),
            headers: parts.headers,
            text: String::from_utf8_lossy(&bytes).into(),
            bytes,
        }
    }

    #[track_caller]
    fn get(&self, path: &str) -> Answer {
        let answer = self.send("GET", path, &[], "");
        assert_eq!(answer.status, 200, "{path}: {}", answer.text);
        answer
    }

    /// Calls a route of the API that must succeed.
    #[track_caller]
    fn call(
        &self,
        user: &str,
        method: &str,
        path: &str,
        body: serde_json::Value,
    ) -> serde_json::Value {
        let answer = self.send(
            method,
            &format!("/api/v1{path}"),
            &[("authorization", user)],
            body.to_string(),
        );
        assert!((200..300).contains(&answer.status), "{method} {path}: {}", answer.text);
        serde_json::from_slice(&answer.bytes).unwrap_or_default()
    }

    /// Saves the page at `path` as `change` makes it.
    fn edit(&self, user: &str, path: &str, change: impl Fn(&str) -> String) -> Answer {
        let page = self.send("GET", path, &[("authorization", user)], "");
        self.send(
            "PUT",
            path,
            &[("authorization", user), ("if-match", page.header("etag"))],
            change(&page.text),
        )
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = (self.process.kill(), self.process.wait());
    }
}

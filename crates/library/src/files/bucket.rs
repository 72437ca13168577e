//! A store that speaks the S3 protocol.

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::Path;
use std::time::Duration;

use rusty_s3::{Credentials, S3Action, UrlStyle};
use ureq::http::{Method, Request, Response};

use crate::{Error, Result};

/// A larger file is sent in parts of this size, each of which can be tried again.
const PART: u64 = 16 << 20;
const SIGNATURE_LIFE: Duration = Duration::from_secs(3600);
const TRIES: u32 = 3;

#[derive(Clone, Default)]
pub struct BucketAddress {
    /// As `s3://bucket/prefix`.
    pub url: String,
    /// The web address of a store other than Amazon's.
    pub endpoint: Option<String>,
    pub region: Option<String>,
    pub key: String,
    pub secret: String,
    pub token: Option<String>,
}

impl std::fmt::Debug for BucketAddress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.url)
    }
}

#[derive(Debug)]
pub(crate) struct Bucket {
    bucket: rusty_s3::Bucket,
    /// Empty, or with a slash at its end.
    prefix: String,
    credentials: Credentials,
    agent: ureq::Agent,
}

impl std::fmt::Display for Bucket {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(format!("s3://{}/{}", self.bucket.name(), self.prefix).trim_end_matches('/'))
    }
}

/// Stores differ in the names and namespaces of their answers' roots, so only the field is looked at.
fn field(mut answer: Response<ureq::Body>, name: &str) -> Option<String> {
    let text = answer.body_mut().read_to_string().ok()?;
    Some(xml::Document::parse(text.trim_start()).ok()?.root().find(name)?.text())
}

impl Bucket {
    pub fn at(address: &BucketAddress) -> Result<Self> {
        let path = address.url.strip_prefix("s3://").unwrap_or_default();
        let (name, prefix) = path.split_once('/').unwrap_or((path, ""));
        if name.is_empty()
            || !name.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c))
            || prefix.contains(['?', '#'])
        {
            return Err(Error::Refused(
                "the files' address must be like s3://bucket/prefix".into(),
            ));
        }
        let wrong = |cause: &str| Error::Refused(format!("{}: {cause}", address.url));
        if address.key.is_empty() || address.secret.is_empty() {
            return Err(wrong("set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY"));
        }
        let region = address.region.clone().unwrap_or("us-east-1".into());
        let endpoint =
            address.endpoint.clone().unwrap_or(format!("https://s3.{region}.amazonaws.com"));
        // Amazon's certificate does not cover a bucket with a full stop as part of the host.
        let style = if address.endpoint.is_some() || name.contains('.') {
            UrlStyle::Path
        } else {
            UrlStyle::VirtualHost
        };
        let bucket = endpoint
            .parse()
            .ok()
            .and_then(|url| rusty_s3::Bucket::new(url, style, name.to_owned(), region).ok());
        let minutes = |count: u64| Some(Duration::from_secs(60 * count));
        let agent = directory::client_for(&endpoint)
            .http_status_as_error(false)
            .timeout_connect(Some(Duration::from_secs(10)));
        Ok(Self {
            bucket: bucket
                .ok_or_else(|| wrong("AWS_ENDPOINT_URL must be like https://s3.example.org"))?,
            prefix: prefix
                .split('/')
                .filter(|part| !part.is_empty())
                .flat_map(|part| [part, "/"])
                .collect(),
            credentials: match &address.token {
                Some(token) => Credentials::new_with_token(&address.key, &address.secret, token),
                None => Credentials::new(&address.key, &address.secret),
            },
            agent: agent
                .timeout_send_body(minutes(10))
                .timeout_recv_response(Some(Duration::from_secs(30)))
                .timeout_recv_body(minutes(60))
                .build()
                .into(),
        })
    }

    /// The signed address must stay out of it.
    fn fault(&self, key: &str, cause: impl std::fmt::Display) -> Error {
        Error::Storage(format!("{self}/{key}: {cause}"))
    }

    /// Gives a success, or for `HEAD` also "not found".
    fn send<'a>(
        &self,
        key: &str,
        method: &Method,
        action: &impl S3Action<'a>,
        body: &[u8],
    ) -> Result<Response<ureq::Body>> {
        let attempt = || {
            let request =
                Request::builder().method(method).uri(action.sign(SIGNATURE_LIFE).as_str());
            if [Method::PUT, Method::POST].contains(method) {
                self.agent.run(request.body(body)?)
            } else {
                self.agent.run(request.body(())?)
            }
        };
        let again = |answer: std::result::Result<Response<_>, _>, tried| {
            if answer.as_ref().is_ok_and(|own| !own.status().is_server_error()) {
                return answer;
            }
            std::thread::sleep(Duration::from_millis(200) * tried);
            attempt()
        };
        let answer = (1..TRIES).fold(attempt(), again).map_err(|cause| {
            Error::Unreachable(format!(
                "{self}/{key}: {} does not answer: {cause}",
                self.bucket.base_url().origin().ascii_serialization()
            ))
        })?;
        let status = answer.status();
        if status.is_success() || status == 404 && method == Method::HEAD {
            return Ok(answer);
        }
        if status.is_server_error() {
            return Err(Error::Unreachable(format!("{self}/{key}: the store answered {status}")));
        }
        let code = field(answer, "Code").map(|own| format!(" ({own})"));
        let advice = if status == 403 {
            "; check the keys, and that they may list, read, write and delete there"
        } else {
            ""
        };
        Err(self.fault(
            key,
            format_args!("the store answered {status}{}{advice}", code.unwrap_or_default()),
        ))
    }

    pub fn has(&self, key: &str) -> Result<bool> {
        let object = self.prefix.clone() + key;
        Ok(self
            .send(
                key,
                &Method::HEAD,
                &self.bucket.head_object(Some(&self.credentials), &object),
                &[],
            )?
            .status()
            != 404)
    }

    /// Writes the object to `file`, which is open at `path`.
    pub fn get(&self, key: &str, mut file: &File, path: &Path) -> Result<()> {
        let object = self.prefix.clone() + key;
        let answer = self.send(
            key,
            &Method::GET,
            &self.bucket.get_object(Some(&self.credentials), &object),
            &[],
        )?;
        // Neither a broken connection nor a full disk says anything about the stored file.
        let (mut body, mut buffer) = (answer.into_body().into_reader(), vec![0; 1 << 16]);
        loop {
            match body.read(&mut buffer) {
                Ok(0) => return Ok(()),
                Ok(count) => {
                    file.write_all(&buffer[..count]).map_err(|cause| Error::of_copy(path, cause))?
                }
                Err(cause) if cause.kind() == std::io::ErrorKind::Interrupted => {}
                Err(cause) => {
                    return Err(Error::Unreachable(format!(
                        "{self}/{key}: the download broke off: {cause}"
                    )));
                }
            }
        }
    }

    pub fn remove(&self, key: &str) -> Result<()> {
        let object = self.prefix.clone() + key;
        self.send(
            key,
            &Method::DELETE,
            &self.bucket.delete_object(Some(&self.credentials), &object),
            &[],
        )
        .map(drop)
    }

    pub fn put(&self, key: &str, path: &Path) -> Result<()> {
        let (object, credentials, at) =
            (self.prefix.clone() + key, Some(&self.credentials), |cause| Error::at(path, cause));
        let mut file = File::open(path).map_err(at)?;
        let size = file.metadata().map_err(at)?.len();
        let mut part = |number: u64| {
            let mut bytes = Vec::new();
            file.seek(std::io::SeekFrom::Start(number * PART))
                .and_then(|_| (&file).take(PART).read_to_end(&mut bytes))
                .map(|_| bytes)
                .map_err(at)
        };
        if size <= PART {
            return self
                .send(key, &Method::PUT, &self.bucket.put_object(credentials, &object), &part(0)?)
                .map(drop);
        }
        let post = |answer: Result<Response<ureq::Body>>, name: &str| {
            field(answer?, name)
                .ok_or_else(|| self.fault(key, format_args!("the store's answer has no {name}")))
        };
        let upload = post(
            self.send(
                key,
                &Method::POST,
                &self.bucket.create_multipart_upload(credentials, &object),
                &[],
            ),
            "UploadId",
        )?;
        let mut finish = || {
            let mut tags = Vec::new();
            for number in 0..size.div_ceil(PART) {
                let action =
                    self.bucket.upload_part(credentials, &object, number as u16 + 1, &upload);
                let answer = self.send(key, &Method::PUT, &action, &part(number)?)?;
                tags.push(
                    answer
                        .headers()
                        .get("etag")
                        .and_then(|own| own.to_str().ok())
                        .unwrap_or_default()
                        .to_owned(),
                );
            }
            let action = || {
                self.bucket.complete_multipart_upload(
                    credentials,
                    &object,
                    &upload,
                    tags.iter().map(String::as_str),
                )
            };
            // This one can fail with a status of 200.
            post(self.send(key, &Method::POST, &action(), action().body().as_bytes()), "ETag")
                .map(drop)
        };
        finish().inspect_err(|_| {
            _ = self.send(
                key,
                &Method::DELETE,
                &self.bucket.abort_multipart_upload(credentials, &object, &upload),
                &[],
            )
        })
    }
}

//! A PDF/A copy of an office document, by LibreOffice if it is installed.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SLOWEST: Duration = Duration::from_secs(120);

const FILTERS: [(&str, &[&str]); 3] = [
    ("writer_pdf_Export", &["doc", "docx", "odt", "rtf"]),
    ("calc_pdf_Export", &["xls", "xlsx", "ods"]),
    ("impress_pdf_Export", &["ppt", "pptx", "odp"]),
];

/// A document may link to files and addresses, and may have macros.
const PRECAUTIONS: &str = r#"<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Common/Security/Scripting">
<prop oor:name="BlockUntrustedRefererLinks" oor:op="fuse"><value>true</value></prop>
<prop oor:name="DisableMacrosExecution" oor:op="fuse"><value>true</value></prop></item>
<item oor:path="/org.openoffice.Office.Writer/Content/Update"><prop oor:name="Link" oor:op="fuse"><value>2</value></prop></item>
</oor:items>"#;

/// The copy of the file `name`, made in the empty `folder`; or why there is none. `None` if it is no office document.
pub(super) fn convert(
    name: &str,
    content: &mut dyn Read,
    folder: &Path,
) -> Option<Result<PathBuf, String>> {
    let extension = name.rsplit_once('.')?.1.to_lowercase();
    let filter = FILTERS.iter().find(|filter| filter.1.contains(&&*extension))?.0;
    let mut head = Vec::new();
    _ = content.take(5).read_to_end(&mut head);
    // LibreOffice would set any other bytes as text.
    if ![&b"PK\x03\x04"[..], b"\xD0\xCF\x11\xE0", b"{\\rtf"]
        .iter()
        .any(|mark| head.starts_with(mark))
    {
        return Some(Err(format!("it is not what .{extension} says")));
    }
    let mut run = || {
        // The depositor's name for the file is never an argument.
        let (folder, input) = (std::path::absolute(folder)?, format!("document.{extension}"));
        std::io::copy(
            &mut head.chain(&mut *content),
            &mut std::fs::File::create(folder.join(&input))?,
        )?;
        std::fs::create_dir_all(folder.join("profile/user"))?;
        std::fs::write(folder.join("profile/user/registrymodifications.xcu"), PRECAUTIONS)?;
        let profile = format!(
            "-env:UserInstallation=file://{}/profile",
            crate::address::escape(&folder.to_string_lossy()).replace("%2F", "/")
        );
        let target =
            format!(r#"pdf:{filter}:{{"SelectPdfVersion":{{"type":"long","value":"2"}}}}"#);
        let mut command = Command::new("soffice");
        command
            .args([&profile, "--headless", "--norestore", "--convert-to", &target, &input])
            .current_dir(&folder)
            .env("HOME", &folder);
        let (mut child, deadline) = (
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?,
            Instant::now() + SLOWEST,
        );
        while child.try_wait()?.is_none() {
            if Instant::now() > deadline {
                child.kill()?;
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        Ok(folder.join("document.pdf"))
    };
    Some(match run() {
        Ok(copy) if copy.is_file() => Ok(copy),
        Err::<_, std::io::Error>(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
            Err("LibreOffice is not installed on the server".into())
        }
        _ => Err("LibreOffice could not convert it".into()),
    })
}

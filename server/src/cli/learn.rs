//! `rubrica train` and `rubrica evaluate`

use std::path::{Path, PathBuf};

use pipeline::Error;
use tagger::{Lesson, Model, Score, Tally};
use tei::ReadingText;

use super::tag::Tagging;
use super::{Status, deliver, parse_tei, read_text, say, warn};

#[derive(clap::Args)]
pub struct Train {
    /// Checked TEI, or JSON lines with "text" and "entities". With none, the library's corrections
    #[arg(value_name = "FILE", requires = "out", required = cfg!(not(feature = "web")))]
    files: Vec<PathBuf>,
    /// Where to write the model
    #[arg(long, value_name = "FILE", requires = "files")]
    out: Option<PathBuf>,
    /// Begin from nothing, and not from the built-in model. This is how that one is made
    #[arg(long, requires = "files")]
    fresh: bool,
    #[cfg(feature = "web")]
    #[command(flatten)]
    folder: super::library::Location,
}

#[derive(clap::Args)]
pub struct Evaluate {
    /// Checked TEI, or JSON lines with "text" and "entities"
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    tagging: Tagging,
}

fn lessons(path: &Path) -> Result<Vec<Lesson>, Error> {
    let text = read_text(path)?.text;
    if !text.trim_start().starts_with('<') {
        return tagger::jsonl::lessons(&text)
            .map_err(|cause| Error(format!("{}:{cause}", path.display())));
    }
    let document = parse_tei(path, &text)?;
    let lesson = Lesson::of(&document, &ReadingText::of(&document));
    if lesson.labels.is_empty() {
        return Err(Error::new(path, "it has no names that someone has checked"));
    }
    let unchecked = lesson.passages.len() - lesson.complete.len();
    if unchecked > 0 {
        warn(format_args!(
            "{}: {unchecked} of its {} passages have unchecked tags, and do not count",
            path.display(),
            lesson.passages.len()
        ));
    }
    Ok(vec![lesson])
}

fn all_lessons(paths: &[PathBuf]) -> Result<Vec<Lesson>, Error> {
    Ok(paths.iter().map(|path| lessons(path)).collect::<Result<Vec<_>, _>>()?.concat())
}

pub fn train(arguments: &Train) -> Result<Status, Error> {
    #[cfg(feature = "web")]
    if arguments.files.is_empty() {
        return super::library::train(&arguments.folder);
    }
    if let Some(out) = arguments.out.as_ref().filter(|out| {
        out.is_file() && std::fs::read(out).is_ok_and(|own| !own.starts_with(b"Rubrica model"))
    }) {
        return Err(Error::new(
            out,
            "this is not a model, and would be lost; choose another --out",
        ));
    }
    let mut lessons = all_lessons(&arguments.files)?;
    lessons.iter_mut().for_each(|lesson| lesson.lax = arguments.fresh);
    let start = if arguments.fresh { Model::blank() } else { Model::default() };
    let model = start.trained(&lessons);
    if model == start {
        return Err(Error::new(
            &arguments.files[0],
            "nothing was learnt: the model reads English only",
        ));
    }
    say(format_args!(
        "Learnt from {} names in {} documents.",
        lessons.iter().map(|own| own.labels.len()).sum::<usize>(),
        lessons.len()
    ));
    deliver(model.bytes(), arguments.out.as_deref())
}

pub fn evaluate(arguments: &Evaluate) -> Result<Status, Error> {
    let ((tagger, _), mut score) = (arguments.tagging.tagger()?, Score::default());
    all_lessons(&arguments.files)?.iter().for_each(|lesson| score.add(&tagger, lesson));
    let heads = ["marked", "found", "strict P", "R", "F1", "overlap P", "R", "F1"];
    let mut table = format!("{:8}{}\n", "type", heads.map(|head| format!("{head:>10}")).concat());
    let mut row = |name: &str, own: Tally| {
        let figures = [own.exact, own.overlapping]
            .map(|hits| own.measures(hits).map(|figure| format!("{figure:10.1}")).concat());
        table += &format!("{name:8}{:10}{:10}{}\n", own.marked, own.found, figures.concat());
    };
    score.kinds.iter().for_each(|(kind, own)| row(kind.key(), *own));
    row("all", score.total());
    for (certainty, own) in score.certainties.iter().rev() {
        table += &format!(
            "cert={}: {:.1}% of {} tags are right, by overlap\n",
            certainty.key(),
            own.measures(own.overlapping)[0],
            own.found
        );
    }
    deliver(table.as_bytes(), None)
}

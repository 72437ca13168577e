//! Scores the training method without touching any development or test split: each file's documents
//! are dealt into folds, and each fold is tagged by a model trained on the others.
//!
//! `cargo run -p tagger --example folds -- TRAIN.jsonl...`

use std::error::Error;

use tagger::{Lesson, Model, Score, Tagger, jsonl, noised};

const FOLDS: usize = 4;

fn main() -> Result<(), Box<dyn Error>> {
    let mut sets = Vec::new();
    for path in std::env::args().skip(1) {
        let lessons = jsonl::lessons(&std::fs::read_to_string(&path)?)?;
        let lessons: Vec<_> = lessons.into_iter().map(|own| Lesson { lax: true, ..own }).collect();
        sets.push((path, lessons, [Score::default(), Score::default()]));
    }
    for fold in 0..FOLDS {
        // Neighbours go together, as they often come from one volume.
        let held =
            |lessons: &[Lesson]| fold * lessons.len() / FOLDS..(fold + 1) * lessons.len() / FOLDS;
        let rest = sets
            .iter()
            .flat_map(|(_, own, _)| own[..held(own).start].iter().chain(&own[held(own).end..]));
        let mut tagger = Tagger::default();
        tagger.model = Model::blank().trained(&rest.cloned().collect::<Vec<_>>()).into();
        for (_, lessons, [clean, noisy]) in &mut sets {
            for (lesson, seed) in lessons[held(lessons)].iter().zip(1 << 32..) {
                clean.add(&tagger, lesson);
                noisy.add(&tagger, &noised(lesson, seed));
            }
        }
    }
    for (path, _, [clean, noisy]) in sets {
        let ([precision, recall, f1], total) =
            (clean.total().measures(clean.total().overlapping), clean.total());
        let kinds =
            clean.kinds.iter().map(|(kind, own)| format!(" {} {:.0}", kind.key(), own.f1()));
        let sure = clean
            .certainties
            .iter()
            .map(|(cert, own)| format!(" {} {:.0}%", cert.key(), own.measures(own.overlapping)[0]));
        println!(
            "{:20} P {precision:.1} R {recall:.1} F1 {f1:.1} strict {:.1} noised {:.1};{};{}",
            path.rsplit('/').next().unwrap_or_default(),
            total.measures(total.exact)[2],
            noisy.total().f1(),
            kinds.collect::<String>(),
            sure.collect::<String>()
        );
    }
    Ok(())
}

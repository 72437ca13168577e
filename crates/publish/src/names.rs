//! The names of a book as CSV.

use catalog::inert;
use tei::Mention;

use crate::Edition;

/// The pages of `mentions`, each once.
pub(crate) fn pages(edition: &Edition<'_>, mentions: &[Mention]) -> Vec<String> {
    let mut numbers: Vec<_> = mentions.iter().map(|mention| mention.page).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.into_iter().map(|number| edition.pages.label(number)).collect()
}

pub(crate) fn write(edition: &Edition<'_>, only: Option<tei::NameKind>) -> String {
    let mut out = csv::Writer::from_writer(Vec::new());
    let heading = [
        "type",
        "name",
        "mentions",
        "checked",
        "pages",
        "aliases",
        "id",
        "key",
        "latitude",
        "longitude",
        "note",
        "uri",
    ];
    // Writing to memory cannot fail.
    let _ = out.write_record(heading);
    for name in
        edition.index.names.iter().filter(|name| only.is_none_or(|kind| kind == name.entry.kind))
    {
        let entry = &name.entry;
        let mut aliases: Vec<_> =
            name.mentions.iter().map(|mention| &*mention.snippet.text).collect();
        aliases.sort_unstable();
        aliases.dedup();
        let own = if entry.kind == tei::NameKind::Date { &name.heading } else { &entry.name };
        aliases.retain(|alias| alias != own);
        let degrees = entry
            .location
            .map(|point| [point.latitude, point.longitude].map(|value| value.to_string()));
        let [latitude, longitude] = degrees.unwrap_or_default();
        let _ = out.write_record([
            entry.kind.key(),
            &inert(own),
            &name.mentions.len().to_string(),
            &name.mentions.iter().filter(|mention| mention.checked).count().to_string(),
            &inert(&pages(edition, &name.mentions).join("; ")),
            &inert(&aliases.join("|")),
            &inert(&entry.id),
            &inert(entry.key.as_deref().unwrap_or_default()),
            &latitude,
            &longitude,
            &inert(entry.note.as_deref().unwrap_or_default()),
            &inert(entry.uri.as_deref().unwrap_or_default()),
        ]);
    }
    String::from_utf8_lossy(&out.into_inner().unwrap_or_default()).into_owned()
}

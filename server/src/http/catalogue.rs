//! The catalogue, authors and citations, for readers.

use app::reader::{self, Citing};
use catalog::cite::Cited;
use library::{Error, Export, Right, address};
use publish::RecordFormat;

use super::reply::Answer;
use super::{Call, Failure, Reply};

/// Another's script runs in a frame that has no origin, and so can read and do nothing here.
const BADGE_POLICY: &str = "default-src 'none'; script-src https://*.altmetric.com https://d1bxh8uas1mnw7.cloudfront.net; connect-src https://*.altmetric.com; \
    img-src https:; style-src 'unsafe-inline' https:; frame-ancestors 'self'; sandbox allow-scripts allow-popups allow-popups-to-escape-sandbox";

fn format(call: &Call) -> Result<RecordFormat, Error> {
    call.segment("format").parse().map_err(|_| Error::NotFound("format"))
}

fn download(export: Export, format: RecordFormat, name: &str) -> Answer {
    let [_, ending, media_type, _] = format.facts();
    Ok(Reply::export(export, media_type).download(&[name, ending].concat()))
}

pub fn catalogue(call: &Call) -> Answer {
    let sieve = call.parameters()?;
    call.show(reader::catalogue(
        &call.library().items(&call.actor, Right::List, &sieve)?,
        &sieve,
        call.stretch()?,
    ))
}

pub fn export(call: &Call) -> Answer {
    let format = format(call)?;
    download(
        call.library().export_records(
            &call.actor,
            &call.parameters()?,
            format,
            call.optional("style"),
        )?,
        format,
        "catalogue",
    )
}

pub fn author(call: &Call) -> Answer {
    let author = call.library().author(&call.actor, call.segment("name"))?;
    if author.name.id != call.segment("name") {
        return Ok(Reply::see(&address::author(&author.name.id)));
    }
    call.show(reader::author(&call.actor, &author, call.stretch()?))
}

/// What the parameters called `item` name.
pub fn listed(call: &Call) -> Vec<&str> {
    call.query.iter().filter(|(name, _)| name == "item").map(|(_, item)| &**item).collect()
}

pub fn citing(call: &Call, wanted: &[&str]) -> Result<Citing, Failure> {
    let (library, cited) =
        (call.library(), call.library().cited(&call.actor, wanted, &call.origin())?);
    let style = call
        .optional("style")
        .map_or_else(|| library.appearance().map(|site| site.style), |name| Ok(name.into()))?;
    let works: Vec<Cited> = cited.iter().map(|(_, one)| one.clone()).collect();
    Ok(Citing {
        citations: library.style(Some(&style))?.cite(&works).map_err(Error::Conflict)?,
        cited,
        style,
        styles: library.styles()?,
    })
}

pub fn cite(call: &Call) -> Answer {
    let page = call.number::<usize>("page")?;
    let citing =
        citing(call, &[&page.map_or(call.id().into(), |page| format!("{}/{page}", call.id()))])?;
    citing.cited.first().ok_or(Error::NotFound("page"))?;
    call.show(reader::cite(&citing, call.id(), page))
}

pub fn list(call: &Call) -> Answer {
    call.show(reader::list(&citing(call, &listed(call))?))
}

pub fn export_list(call: &Call) -> Answer {
    let (format, cited) =
        (format(call)?, call.library().cited(&call.actor, &listed(call), &call.origin())?);
    let works: Vec<_> = cited.into_iter().map(|(_, one)| one).collect();
    works
        .first()
        .ok_or(Error::Refused("name the works as item=ID, or pages as item=ID/7".into()))?;
    download(
        Export::Bytes(call.library().write_list(&works, format, call.optional("style"))?),
        format,
        "references",
    )
}

pub fn altmetric(call: &Call) -> Answer {
    let (record, is_on) = (
        call.library().item(&call.actor, call.id())?.record,
        call.library().appearance()?.altmetric,
    );
    let doi =
        record.identified_by("DOI").next().filter(|_| is_on).ok_or(Error::NotFound("badge"))?;
    Ok(Reply::html(reader::altmetric(doi)).header("content-security-policy", BADGE_POLICY))
}

//! The METS of a bag: the record, every file, and which image is which page.

use xml::Writer;

use super::{Contents, HISTORY, TEI};
use crate::Leaflet;

const NAMESPACE: &str = "http://www.loc.gov/METS/";

/// `path` is from the top of the bag, and the METS lies in its payload.
fn locate(out: &mut Writer, path: &str) {
    out.start("FLocat")
        .attribute("LOCTYPE", "URL")
        .attribute("xlink:href", path.trim_start_matches("data/"))
        .end()
        .end();
}

pub(super) fn write(contents: &Contents, record: &catalog::Record, pages: &[Leaflet]) -> String {
    let mut out = Writer::document();
    out.start("mets")
        .attribute("xmlns", NAMESPACE)
        .attribute("xmlns:xlink", "http://www.w3.org/1999/xlink");
    catalog::dublin_core::declare(
        &mut out,
        NAMESPACE,
        "http://www.loc.gov/standards/mets/mets.xsd",
    );
    out.attribute("OBJID", &contents.id).attribute("LABEL", &contents.title);
    out.line()
        .start("dmdSec")
        .attribute("ID", "record")
        .start("mdWrap")
        .attribute("MDTYPE", "MODS")
        .start("xmlData");
    catalog::mods::write(out.line(), record, None);
    out.end().end().end().line().start("fileSec");
    for (id, path, media_type) in
        [("tei", TEI, "application/tei+xml"), ("history", HISTORY, "application/jsonl")]
    {
        out.line().start("fileGrp").attribute("USE", id.to_uppercase());
        locate(out.start("file").attribute("ID", id).attribute("MIMETYPE", media_type), path);
        out.end();
    }
    for (purpose, source) in [("SOURCE", true), ("ATTACHMENT", false)] {
        out.line().start("fileGrp").attribute("USE", purpose);
        for (place, file) in
            contents.files.iter().enumerate().filter(|(_, file)| file.source == source)
        {
            out.line()
                .start("file")
                .attribute("ID", format_args!("f{place}"))
                .attribute("SIZE", file.size);
            locate(
                out.attribute("CHECKSUM", &file.checksum).attribute("CHECKSUMTYPE", "SHA-256"),
                &file.path,
            );
        }
        out.end_line();
    }
    out.end_line().line().start("structMap").attribute("TYPE", "PHYSICAL");
    out.line()
        .start("div")
        .attribute("TYPE", "book")
        .attribute("DMDID", "record")
        .start("fptr")
        .attribute("FILEID", "tei")
        .end();
    for (page, leaflet) in contents.pages.iter().zip(pages) {
        out.line()
            .start("div")
            .attribute("TYPE", "page")
            .attribute("ORDER", leaflet.number)
            .optional("ORDERLABEL", leaflet.label.as_ref());
        let image = page
            .image
            .as_ref()
            .and_then(|image| contents.files.iter().position(|file| file.checksum == image.0));
        image.inspect(|place| {
            _ = out.start("fptr").attribute("FILEID", format_args!("f{place}")).end()
        });
        out.end();
    }
    out.end_line().end_line().end_line().raw("\n");
    out.finish()
}

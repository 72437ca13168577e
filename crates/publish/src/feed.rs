//! RSS 2.0 and sitemaps.

use xml::Writer;

use crate::Moment;

const SITEMAP: &str = "http://www.sitemaps.org/schemas/sitemap/0.9";
/// The most addresses that a sitemap may have.
pub const MOST_ADDRESSES: usize = 50_000;

#[derive(Debug)]
pub struct Item {
    pub title: String,
    pub link: String,
    /// The address that it keeps, whatever it links to.
    pub identity: String,
    pub authors: Vec<String>,
    pub description: String,
    pub time: Moment,
}

/// `page` is what the feed follows, and `address` its own.
pub fn rss(title: &str, page: &str, address: &str, items: &[Item]) -> String {
    let mut out = Writer::document();
    out.start("rss")
        .attribute("version", "2.0")
        .attribute("xmlns:atom", "http://www.w3.org/2005/Atom");
    out.attribute("xmlns:dc", catalog::dublin_core::ELEMENTS).line().start("channel");
    out.line().element("title", title).line().element("link", page);
    out.line().element("description", &xml::escape(&format!("The latest additions: {title}")));
    out.line()
        .start("atom:link")
        .attribute("href", address)
        .attribute("rel", "self")
        .attribute("type", "application/rss+xml")
        .end();
    for item in items {
        out.line()
            .start("item")
            .line()
            .element("title", &item.title)
            .line()
            .element("link", &item.link);
        out.line().element("guid", &item.identity).line().element("pubDate", &item.time.for_mail());
        item.authors.iter().for_each(|author| _ = out.line().element("dc:creator", author));
        // A description is HTML held as text, so it is escaped twice.
        out.line().element("description", &xml::escape(&item.description)).end_line();
    }
    out.end_line().end_line().raw("\n");
    out.finish()
}

fn list(
    names: [&'static str; 2],
    addresses: impl Iterator<Item = (String, Option<Moment>)>,
) -> String {
    let mut out = Writer::document();
    out.start(names[0]).attribute("xmlns", SITEMAP);
    for (address, modified) in addresses {
        out.line().start(names[1]).element("loc", &address);
        modified.inspect(|time| _ = out.element("lastmod", &time.day()));
        out.end();
    }
    out.end_line().raw("\n");
    out.finish()
}

pub fn sitemap(addresses: impl Iterator<Item = (String, Option<Moment>)>) -> String {
    list(["urlset", "url"], addresses)
}

pub fn sitemap_index(addresses: impl Iterator<Item = String>) -> String {
    list(["sitemapindex", "sitemap"], addresses.map(|address| (address, None)))
}

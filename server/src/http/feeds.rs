//! What harvesters, feed readers and crawlers fetch.

use axum::http::Method;
use library::{Error, Facet, address};
use publish::feed;

use super::reply::Answer;
use super::{Call, Reply, api};

fn xml(media_type: &str, text: String) -> Answer {
    Ok(Reply::bytes(&format!("{media_type}; charset=utf-8"), text.into_bytes()))
}

pub fn oai(call: &Call) -> Answer {
    let posted: Vec<_> = form_urlencoded::parse(&call.body).into_owned().collect();
    let arguments =
        if call.parts.method == Method::POST && !posted.is_empty() { &posted } else { &call.query };
    xml("text/xml", call.library().harvest(&call.origin(), arguments)?)
}

pub fn rss(call: &Call) -> Answer {
    let (library, origin, search) = (call.library(), call.origin(), api::search_of(call));
    let mut about = Vec::from_iter(call.optional("q").map(|words| format!("“{words}”")));
    for (facet, value) in &search.filters {
        about.push(if *facet == Facet::Collection {
            library.shelf(&call.actor, value)?.0.title
        } else {
            value.clone()
        });
    }
    about.push(library.appearance()?.name);
    let parameters: Vec<_> = search
        .filters
        .iter()
        .map(|(facet, value)| (facet.key(), &**value))
        .chain([("q", &*search.text), ("book", call.parameter("book"))])
        .collect();
    let page = match &search.filters[..] {
        [] if search.text.is_empty() => "/".into(),
        [(Facet::Collection, id)] if search.text.is_empty() => address::collection(id),
        _ => address::with("/search", &parameters),
    };
    let [page, address] =
        [page, address::with("/feed", &parameters)].map(|path| [&*origin, &path].concat());
    xml(
        "application/rss+xml",
        feed::rss(
            &about.join(" · "),
            &page,
            &address,
            &library.feed(&call.actor, &search, &origin)?,
        ),
    )
}

pub fn author(call: &Call) -> Answer {
    let origin = call.origin();
    let (name, items) = call.library().author_feed(&call.actor, call.segment("name"), &origin)?;
    let (title, page) = (
        format!("{} · {}", name.name, call.library().appearance()?.name),
        origin + &address::author(&name.id),
    );
    xml("application/rss+xml", feed::rss(&title, &page, &format!("{page}/feed"), &items))
}

pub fn sitemap(call: &Call) -> Answer {
    let (origin, paths) = (call.origin(), call.library().public_paths()?);
    let mut parts = paths.chunks(feed::MOST_ADDRESSES);
    let text = match call.number::<usize>("part")? {
        None if parts.len() > 1 => feed::sitemap_index(
            (1..=parts.len()).map(|part| format!("{origin}/sitemap.xml?part={part}")),
        ),
        part => {
            let paths =
                parts.nth(part.unwrap_or(1).wrapping_sub(1)).ok_or(Error::NotFound("part"))?;
            feed::sitemap(
                paths.iter().map(|(path, modified)| ([&*origin, path].concat(), *modified)),
            )
        }
    };
    xml("application/xml", text)
}

pub fn robots(call: &Call) -> Answer {
    let costly = [
        "/search",
        "/list",
        "/catalogue/",
        "/desk",
        "/api/",
        "/*/download/site",
        "/*/download/bagit",
    ]
    .map(|path| format!("Disallow: {path}\n"));
    Ok(Reply::bytes(
        "text/plain; charset=utf-8",
        format!("User-agent: *\n{}\nSitemap: {}/sitemap.xml\n", costly.concat(), call.origin())
            .into_bytes(),
    ))
}

//! The pages for readers.

use app::reader::{self, Period, Record};
use library::{Book, Error, Highlight, Right, Search, Use, address};
use tei::NameKind;

use super::reply::Answer;
use super::{Call, Failure, Reply, api, exports};

const HITS_TO_A_PAGE: usize = 20;
const NAMES_TO_A_PAGE: usize = 240;
const MOST_PINS: usize = 2000;
const DATES_TO_A_PAGE: usize = 400;

/// The book that a list is kept to.
fn only(call: &Call) -> Result<Option<Book>, Error> {
    call.optional("book").map(|id| call.library().require(&call.actor, id, Right::Read)).transpose()
}

pub fn home(call: &Call) -> Answer {
    if let Some(format) = exports::wanted_rdf(call) {
        return exports::collection_as(call, "", format);
    }
    let (books, collections, records) = call.library().holdings(&call.actor)?;
    call.show(reader::shelf(&call.actor, &books, &collections, None, (records, call.stretch()?)))
}

pub fn collection(call: &Call) -> Answer {
    if let Some(format) = exports::wanted_rdf(call) {
        return exports::collection_as(call, call.segment("collection"), format);
    }
    let (books, collections) = call.library().catalogue(&call.actor)?;
    let own = collections
        .iter()
        .find(|own| own.id == call.segment("collection"))
        .ok_or(Error::NotFound("collection"))?;
    call.show(reader::shelf(
        &call.actor,
        &books,
        &collections,
        Some(own),
        (own.records, call.stretch()?),
    ))
}

pub fn record(call: &Call) -> Answer {
    if let Some(format) = exports::wanted_rdf(call) {
        return exports::book_as(call, format);
    }
    let (library, actor, id) = (call.library(), &call.actor, call.id());
    let (item, collections) = (library.item(actor, id)?, library.collections_of(actor, id)?);
    let ((pages, contents, names, warnings), files) =
        (Default::default(), library.files(actor, id)?);
    let (book, origin) = (item.book.clone(), call.origin());
    call.count(Use::View);
    let mut record =
        Record { book, item, origin, collections, pages, contents, names, files, warnings };
    if record.book.right >= Right::Read && record.book.pages > 0 {
        (record.pages, record.contents) = (library.pages(actor, id)?, library.contents(actor, id)?);
        for kind in NameKind::ALL {
            record.names.extend(library.commonest(actor, Some(id), kind, false, 8)?);
        }
    }
    if record.book.right >= Right::Edit {
        record.warnings = library.report(actor, id)?.remarks();
    }
    api::books::link(call, &record.book, &record.collections, &record.files);
    Ok(call.annotate(call.show(reader::record(&call.visit(), &record))?))
}

pub fn set_state(call: &Call) -> Answer {
    call.library().set_state(
        &call.actor,
        call.id(),
        call.field("state").parse().map_err(Error::Refused)?,
    )?;
    Ok(Reply::see(&address::book(call.id())))
}

pub fn leaves(call: &Call) -> Answer {
    let (book, pages) = (
        call.library().book(&call.actor, call.id())?,
        call.library().pages(&call.actor, call.id())?,
    );
    call.show(reader::leaves(&book, &pages, call.parameter("show"), call.stretch()?))
}

pub fn page(call: &Call) -> Answer {
    if let Some(format) = exports::wanted_rdf(call) {
        return exports::page_as(call, format);
    }
    let highlight = match (call.optional("q"), call.optional("name")) {
        (Some(query), _) => Highlight::Words { query, tolerant: call.flag("tolerant") },
        (None, name) => name.map_or(Highlight::Nothing, Highlight::Name),
    };
    let page = call.library().view(&call.actor, call.id(), call.page()?, highlight)?;
    call.count(Use::View);
    let notice = call.optional("missing").map(|_| "No page of this book has that number.".into());
    call.show(reader::page(
        &page,
        &["q", "tolerant", "name"].map(|name| (name, call.parameter(name))),
        notice,
    ))
}

pub fn go(call: &Call) -> Answer {
    Ok(Reply::see(&match (
        call.library().find_page(&call.actor, call.id(), call.parameter("page")),
        call.number("from")?,
    ) {
        (Err(Error::NotFound(_)), Some(from)) => address::page(call.id(), from) + "?missing=1",
        (found, _) => address::page(call.id(), found?),
    }))
}

pub fn read(call: &Call) -> Answer {
    let page = call.stretch()?;
    let section = call.library().section_of(&call.actor, call.id(), page)?;
    Ok(Reply::see(&format!("{}#page-{page}", address::section(call.id(), section))))
}

pub fn section(call: &Call) -> Answer {
    let section =
        call.library().section(&call.actor, call.id(), call.ordinal("section", "chapter")?)?;
    call.count(Use::View);
    call.show(reader::section(&section))
}

pub fn file(call: &Call) -> Answer {
    let number = call.ordinal("file", "file")?;
    api::books::send_file(call, |file| file.number == number)
}

fn offset(call: &Call) -> Result<usize, Failure> {
    Ok((call.stretch()? - 1).saturating_mul(HITS_TO_A_PAGE))
}

pub fn search(call: &Call) -> Answer {
    let search = Search {
        offset: offset(call)?,
        limit: HITS_TO_A_PAGE,
        facets: true,
        ..api::search_of(call)
    };
    let book = only(call)?;
    match call.library().search(&call.actor, &search) {
        Err(Error::Refused(cause)) => {
            let page =
                call.show(reader::search(&search, Err(cause.clone()), book.as_ref(), &[]))?;
            Ok(Failure::from(Error::Refused(cause)).mark(page))
        }
        results => {
            let records = call.library().matching_records(&call.actor, &search)?;
            call.show(reader::search(&search, Ok(&results?), book.as_ref(), &records))
        }
    }
}

pub fn name(call: &Call) -> Answer {
    if let Some(format) = exports::wanted_rdf(call) {
        return exports::name_as(call, format);
    }
    let (book, offset) = (only(call)?, offset(call)?);
    let mentions = call.library().mentions(
        &call.actor,
        call.segment("name"),
        call.optional("book"),
        offset,
        HITS_TO_A_PAGE,
    )?;
    if mentions.name.id != call.segment("name") {
        return Ok(Reply::see(&address::name(&mentions.name.id)));
    }
    let works = match mentions.name.kind {
        NameKind::Person => call.library().count_works(&call.actor, &mentions.name.id)?,
        _ => 0,
    };
    call.show(reader::name(
        &call.actor,
        &mentions,
        book.as_ref(),
        (offset, HITS_TO_A_PAGE),
        (call.site.tiles.as_ref(), works),
    ))
}

fn index(call: &Call, kind: NameKind) -> Answer {
    let from = call.parameter("from");
    let listing =
        call.library().names(&call.actor, call.optional("book"), kind, from, NAMES_TO_A_PAGE)?;
    call.show(reader::index(kind, &listing, from, only(call)?.as_ref()))
}

pub fn people(call: &Call) -> Answer {
    index(call, NameKind::Person)
}

pub fn places(call: &Call) -> Answer {
    index(call, NameKind::Place)
}

pub fn organisations(call: &Call) -> Answer {
    index(call, NameKind::Organisation)
}

pub fn map(call: &Call) -> Answer {
    let places = call.library().commonest(
        &call.actor,
        call.optional("book"),
        NameKind::Place,
        true,
        MOST_PINS,
    )?;
    call.show(reader::map(&places, only(call)?.as_ref(), call.site.tiles.as_ref()))
}

pub fn timeline(call: &Call) -> Answer {
    let (library, book) = (call.library(), call.optional("book"));
    let periods = Period::cover(&library.years(&call.actor, book)?);
    // Where there is too much to list, the busiest period is shown first.
    let total: usize = periods.iter().map(|period| period.mentions).sum();
    let busiest =
        periods.iter().max_by_key(|period| period.mentions).filter(|_| total > DATES_TO_A_PAGE);
    let years = match (call.number::<u16>("from")?, call.number::<u16>("to")?) {
        (None, None) => busiest.map_or(0..=9999, |period| period.years.clone()),
        (from, to) => from.unwrap_or(0).min(9999)..=to.unwrap_or(9999).min(9999),
    };
    let dates = library.dates(&call.actor, book, years.clone(), DATES_TO_A_PAGE)?;
    call.show(reader::timeline(
        &periods,
        &years,
        (&dates, dates.len() >= DATES_TO_A_PAGE),
        only(call)?.as_ref(),
    ))
}

//! What the index holds for a page.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use tantivy::schema::{
    FAST, Field, INDEXED, IndexRecordOption, Schema, TextFieldIndexing, TextOptions,
};
use tantivy::{TantivyDocument, Term};
use tei::ReadingText;

use super::words::tokens;
use crate::Result;
use crate::db::{Db, int};
use crate::text::Excerpt;

/// How many words on each side of a page break are kept for the phrases that cross it.
const SEAM: usize = 12;
/// These begin the words of a seam, so that only a phrase with words on both sides matches there.
pub(super) const SIDES: [&str; 2] = ["<", ">"];

pub(super) struct Fields {
    pub schema: Schema,
    /// The book's key and the page's number in one.
    pub page: Field,
    pub book: Field,
    pub text: Field,
    pub seam: Field,
    pub names: Field,
}

pub(super) static FIELDS: LazyLock<Fields> = LazyLock::new(|| {
    let mut schema = Schema::builder();
    // Words are folded before they get here.
    let indexing = TextFieldIndexing::default().set_tokenizer("whitespace");
    let words = TextOptions::default()
        .set_indexing_options(indexing.set_index_option(IndexRecordOption::WithFreqsAndPositions));
    Fields {
        page: schema.add_u64_field("page", INDEXED | FAST),
        book: schema.add_i64_field("book", INDEXED),
        text: schema.add_text_field("text", words.clone()),
        seam: schema.add_text_field("seam", words),
        names: schema.add_i64_field("names", INDEXED | FAST),
        schema: schema.build(),
    }
});

fn pack(book: i64, page: usize) -> u64 {
    (book as u64) << 32 | page as u64
}

pub(super) fn unpack(value: u64) -> (i64, usize) {
    (((value >> 32) as i32).into(), value as u32 as usize)
}

pub(super) fn term(book: i64, page: usize) -> Term {
    Term::from_field_u64(FIELDS.page, pack(book, page))
}

/// The documents for those of `pages` that exist. A divided word counts on the page where it begins.
pub(super) fn of(
    db: &Db<'_>,
    book: i64,
    pages: RangeInclusive<usize>,
) -> Result<Vec<TantivyDocument>> {
    let count = db.first("SELECT pages FROM books WHERE id = ?1", [book], |row| row.size(0))?;
    if count < Some(*pages.start()) {
        return Ok(Vec::new());
    }
    let (drawn, excerpt) = (db.annotations(book, pages.clone())?, Excerpt::load(db, book, pages)?);
    let reading = ReadingText::of(&excerpt.parse()?);
    let mut texts = vec![[String::new(), String::new()]; excerpt.pages.clone().count()];
    let tokens = tokens(&reading);
    let slots: Vec<_> =
        tokens.iter().map(|token| excerpt.slot_at(token.offset(&reading))).collect();
    for (index, token) in tokens.iter().enumerate() {
        let Some([text, seam]) = slots[index].map(|slot| &mut texts[slot]) else { continue };
        text.extend([&token.word, " "]);
        if slots.get(index + 1).is_some_and(|next| *next != slots[index]) {
            let (before, after) = tokens.split_at(index + 1);
            let sides =
                [&before[before.len().saturating_sub(SEAM)..], &after[..after.len().min(SEAM)]];
            for (side, mark) in sides.into_iter().zip(SIDES) {
                seam.extend(side.iter().flat_map(|token| [mark, &token.word, " "]));
            }
        }
    }
    let document = |(page, [text, seam]): (usize, [String; 2])| {
        let mut document = TantivyDocument::new();
        document.add_u64(FIELDS.page, pack(book, page));
        document.add_i64(FIELDS.book, book);
        document.add_text(FIELDS.text, text);
        for annotation in drawn.iter().filter(|annotation| annotation.page == page) {
            document.add_text(
                FIELDS.text,
                super::words::words(&annotation.text())
                    .map(|(_, word)| word + " ")
                    .collect::<String>(),
            );
        }
        document.add_text(FIELDS.seam, seam);
        let sql = "SELECT DISTINCT entry FROM page_names JOIN book_names USING (book, name) WHERE book = ?1 AND page = ?2";
        for name in db.all(sql, [book, int(page)], |row| row.get(0))? {
            document.add_i64(FIELDS.names, name);
        }
        Ok(document)
    };
    excerpt.pages.clone().zip(texts).map(document).collect()
}

//! What the manual says that someone may do with a book. The table is read from the manual itself.

const MANUAL: &str = include_str!("../docs/access.md");

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Allowed {
    Nothing,
    Record,
    Read,
    Correct,
    Approve,
}

/// Where someone has a role.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Held {
    InLibrary,
    /// On a collection above the one that has the book.
    OnOuterCollection,
    OnCollection,
    OnBook,
}

#[derive(Clone, Copy, Debug)]
pub struct BookCase {
    pub state: &'static str,
    pub under_embargo: bool,
    pub in_restricted_collection: bool,
}

fn cells(row: &str) -> Vec<&str> {
    row.trim_matches('|').split('|').map(str::trim).collect()
}

fn look_up(role: &str, on_book: bool, column: &str) -> Allowed {
    let mut table = MANUAL.lines().skip_while(|line| !line.starts_with("| Role |")).map(cells);
    let column = table.next().unwrap().iter().position(|head| head.eq_ignore_ascii_case(column));
    let rows: Vec<_> = table.filter(|row| row[0].contains(&format!("`{role}`"))).take(2).collect();
    let special = rows.iter().find(|row| on_book && row[0].ends_with("on the book itself"));
    match special.unwrap_or(&rows[0])[column.unwrap()] {
        "" => Allowed::Nothing,
        "record" => Allowed::Record,
        "read" => Allowed::Read,
        "correct" => Allowed::Correct,
        "approve" => Allowed::Approve,
        word => panic!("the manual's table has \"{word}\""),
    }
}

pub fn allowed(book: BookCase, roles: &[(&str, Held)]) -> Allowed {
    let state = match book.state {
        "published" if book.in_restricted_collection => "restricted",
        state => state,
    };
    let column = match book.under_embargo && state != "draft" {
        true => format!("{state}, under embargo"),
        false => state.to_owned(),
    };
    let by_role = |&(role, held): &(&str, Held)| {
        let allowed = look_up(role, held == Held::OnBook, &column);
        let is_shut_out = book.in_restricted_collection && held < Held::OnCollection;
        if is_shut_out && allowed < Allowed::Correct { Allowed::Nothing } else { allowed }
    };
    roles.iter().chain([&("visitor", Held::InLibrary)]).map(by_role).max().unwrap()
}

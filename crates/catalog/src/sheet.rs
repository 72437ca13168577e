//! The cells of a spreadsheet, as text.

use calamine::Reader;

const LARGEST: usize = 16 << 20;
/// Each one has the rest of the file read again.
const MOST_UNCLOSED: usize = 50;

/// The rows of a CSV file with any usual separator, or of the first sheet of an Excel or
/// OpenDocument file, and a warning.
pub fn rows(bytes: &[u8]) -> Result<(Vec<Vec<String>>, Option<String>), String> {
    if bytes.len() > LARGEST {
        return Err(format!("a spreadsheet may have at most {} MiB", LARGEST >> 20));
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        let unreadable =
            |cause: calamine::Error| format!("the spreadsheet cannot be read: {cause}");
        let mut book = calamine::open_workbook_auto_from_rs(std::io::Cursor::new(bytes))
            .map_err(unreadable)?;
        let sheet =
            book.worksheet_range_at(0).ok_or("the spreadsheet is empty")?.map_err(unreadable)?;
        let cell = |cell: &calamine::Data| match cell {
            calamine::Data::DateTime(time) => {
                let (year, month, day, ..) = time.to_ymd_hms_milli();
                format!("{year:04}-{month:02}-{day:02}")
            }
            _ => cell.to_string(),
        };
        let above = vec![Vec::new(); sheet.start().map_or(0, |(row, _)| row as usize)];
        return Ok((
            above
                .into_iter()
                .chain(sheet.rows().map(|row| row.iter().map(cell).collect()))
                .collect(),
            None,
        ));
    }
    let xml::Decoded { text, guessed, .. } =
        xml::decode(bytes).map_err(|cause| cause.to_string())?;
    // The right separator gives most rows the same number of cells, and more than one.
    let fitness = |&separator: &char| {
        let (rows, _) = separated(&text, separator, 50);
        let widths = || rows.iter().map(Vec::len).filter(|&width| width > 1);
        widths().map(|width| (widths().filter(|&other| other == width).count(), width)).max()
    };
    let separator = [';', ',', '\t'].into_iter().max_by_key(fitness).unwrap_or(',');
    let (rows, unclosed) = separated(&text, separator, usize::MAX);
    if unclosed.len() > MOST_UNCLOSED {
        return Err(format!(
            "row {}, and over {MOST_UNCLOSED} more, open a quotation mark that is never closed",
            unclosed[0]
        ));
    }
    let warnings = unclosed
        .iter()
        .map(|row| format!("row {row}: a quotation mark is never closed, so it was read as text"));
    let warnings: Vec<_> = guessed.map(crate::guessed).into_iter().chain(warnings).collect();
    Ok((rows, (!warnings.is_empty()).then(|| warnings.join("; "))))
}

/// Whether every cell of `row` that begins with a quotation mark ends with one.
fn is_well_quoted(row: &str, separator: char) -> bool {
    let (mut is_quoted, mut is_start, mut has_closed) = (false, true, false);
    for c in row.chars() {
        match c {
            '"' if is_quoted => (is_quoted, has_closed) = (false, true),
            '"' if is_start || has_closed => (is_quoted, has_closed) = (true, false),
            _ if c == separator => has_closed = false,
            _ if has_closed && c != ' ' => return false,
            _ => {}
        }
        is_start = c == separator && !is_quoted;
    }
    !is_quoted
}

/// Up to `most` rows, and the numbers of those where a stray quotation mark would have swallowed the next.
fn separated(mut text: &str, separator: char, most: usize) -> (Vec<Vec<String>>, Vec<usize>) {
    let (mut rows, mut unclosed, mut cells) = (Vec::new(), Vec::new(), csv::StringRecord::new());
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator as u8);
    let (mut reader, mut start) = (builder.from_reader(text.as_bytes()), 0);
    while rows.len() < most
        && unclosed.len() <= MOST_UNCLOSED
        && reader.read_record(&mut cells).unwrap_or(false)
    {
        let end = reader.position().byte() as usize;
        let from = text[std::mem::replace(&mut start, end)..].trim_start_matches(['\r', '\n']);
        let row = text
            .get(text.len() - from.len()..end)
            .unwrap_or_default()
            .trim_end_matches(['\r', '\n']);
        let line = row.split(['\r', '\n']).next().unwrap_or_default();
        // Files with tabs seldom quote at all.
        if is_well_quoted(row, separator)
            || line == row && separator != '\t' && row.matches('"').count() % 2 == 0
        {
            rows.push(cells.iter().map(String::from).collect());
            continue;
        }
        rows.push(line.split(separator).map(String::from).collect());
        if line != row {
            unclosed.push(rows.len());
            text = &from[line.len()..];
            (reader, start) = (builder.from_reader(text.as_bytes()), 0);
        }
    }
    (rows, unclosed)
}

/// `text` as a cell that no spreadsheet will take for a formula.
pub fn inert(text: &str) -> std::borrow::Cow<'_, str> {
    let formula =
        text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
    if formula { format!("'{text}").into() } else { text.into() }
}

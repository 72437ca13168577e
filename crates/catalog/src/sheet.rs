//! The cells of a spreadsheet, as text.

use calamine::Reader;

const LARGEST: usize = 16 << 20;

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
    let read = |separator: u8| {
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(text.as_bytes());
        reader
            .records()
            .flatten()
            .map(|row| row.iter().map(String::from).collect())
            .collect::<Vec<Vec<_>>>()
    };
    // The right separator gives most rows the same number of cells, and more than one.
    let fitness = |rows: &Vec<Vec<String>>| {
        let widths = || rows.iter().take(50).map(Vec::len).filter(|&width| width > 1);
        widths().map(|width| (widths().filter(|&own| own == width).count(), width)).max()
    };
    Ok((
        [b';', b',', b'\t'].map(read).into_iter().max_by_key(fitness).unwrap_or_default(),
        guessed.map(crate::guessed),
    ))
}

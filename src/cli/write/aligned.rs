//! Columns that line up on a terminal, in bounded memory: rows are held back a page at a time to be
//! measured, and a column only ever widens. A long row widens no column so far that the others would
//! not fit the terminal: it gives up its padding, and if that is not enough it is folded between cells.

use std::io::{self, Write};

/// How much text is held back. Tables that people read whole are far smaller.
const PAGE_BYTES: usize = 1 << 16;
/// A longer cell sticks out, rather than pushing every other row off the screen.
const MAX_WIDTH: usize = 44;

/// What stands between two columns.
const GAP: &str = "  ";
/// What stands before the rest of a folded row.
const INDENT: &str = "    ";

pub(super) struct Aligned<W> {
    out: W,
    columns: Vec<Shape>,
    page: Vec<Vec<String>>,
    page_bytes: usize,
    has_rows: bool,
    /// The terminal's.
    pub(super) width: usize,
}

struct Shape {
    /// The length of the heading.
    heading: usize,
    width: usize,
    is_numeric: bool,
}

impl<W: Write> Aligned<W> {
    /// `columns` gives each column's heading, and whether it is set flush right.
    pub(super) fn new<'a>(out: W, columns: impl Iterator<Item = (&'a str, bool)>) -> Self {
        let (header, columns) = columns
            .map(|(name, is_numeric)| {
                (
                    name.to_owned(),
                    Shape {
                        heading: name.chars().count(),
                        width: name.chars().count(),
                        is_numeric,
                    },
                )
            })
            .unzip();
        Self {
            out,
            columns,
            page: vec![header],
            page_bytes: 0,
            has_rows: false,
            width: usize::MAX,
        }
    }

    pub(super) fn row(&mut self, cells: Vec<String>) -> io::Result<()> {
        self.page_bytes += cells.iter().map(|cell| cell.len() + 1).sum::<usize>();
        self.page.push(cells);
        self.has_rows = true;
        if self.page_bytes >= PAGE_BYTES {
            self.write_page()?;
        }
        Ok(())
    }

    /// The header waits for the first row, so that the two line up.
    pub(super) fn flush(&mut self) -> io::Result<()> {
        if self.has_rows {
            self.write_page()?;
        }
        self.out.flush()
    }

    pub(super) fn end(mut self) -> io::Result<W> {
        self.write_page()?;
        Ok(self.out)
    }

    fn write_page(&mut self) -> io::Result<()> {
        self.page_bytes = 0;
        let page = std::mem::take(&mut self.page);
        // If even the headings do not fit, every row is folded, and all at the same places.
        let folds_all = span(self.columns.iter().map(|column| column.heading)) > self.width;
        let mut shortest_first: Vec<&Vec<String>> = page.iter().collect();
        shortest_first.sort_by_cached_key(|cells| span(lengths(cells)));
        for cells in shortest_first {
            self.widen(cells, if folds_all { usize::MAX } else { self.width });
        }
        for cells in &page {
            // Empty cells at the end take no room.
            let used = cells.iter().rposition(|cell| !cell.is_empty());
            let cells = &cells[..used.map_or(0, |last| last + 1)];
            let spare = self.width.checked_sub(span(lengths(cells)));
            self.write_row(cells, spare.filter(|_| !folds_all).unwrap_or(usize::MAX))?;
        }
        Ok(())
    }

    /// Makes room for these cells, if all the columns then still fit in `limit`.
    fn widen(&mut self, cells: &[String], limit: usize) {
        let widened = |(column, length): (&Shape, usize)| match length {
            ..=MAX_WIDTH => column.width.max(length),
            _ => column.width,
        };
        let widths: Vec<usize> = self
            .columns
            .iter()
            .zip(lengths(cells))
            .map(widened)
            .collect();
        if span(widths.iter().copied()) <= limit {
            for (column, width) in self.columns.iter_mut().zip(widths) {
                column.width = width;
            }
        }
    }

    /// Writes one row, with no more than `spare` spaces of padding in all.
    fn write_row(&mut self, cells: &[String], mut spare: usize) -> io::Result<()> {
        let mut line = String::new();
        for (cell, column) in cells.iter().zip(&self.columns) {
            let spaces = column.width.saturating_sub(cell.chars().count()).min(spare);
            spare -= spaces;
            let padding = " ".repeat(spaces);
            let (left, right) = if column.is_numeric {
                (&padding, cell)
            } else {
                (cell, &padding)
            };
            let end = [&line, left, right].map(|part| part.chars().count());
            if end.iter().sum::<usize>() > self.width && !line.trim().is_empty() {
                writeln!(self.out, "{}", line.trim_end())?;
                line = INDENT.to_owned();
            }
            line.extend([left, right, GAP]);
        }
        if !line.trim().is_empty() {
            writeln!(self.out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn lengths(cells: &[String]) -> impl Iterator<Item = usize> {
    cells.iter().map(|cell| cell.chars().count())
}

/// The length of a line whose columns have these widths.
fn span(widths: impl Iterator<Item = usize>) -> usize {
    let with_gaps: usize = widths.map(|width| width + GAP.len()).sum();
    with_gaps.saturating_sub(GAP.len())
}

//! Seeded properties of the reader, on files that other code has written.

use dashu_int::IBig;

use super::{Choice, InputFile, Numbered, Numbers};
use crate::cli::write::{Cell, Format, Heading, TableWriter};
use crate::testing::Random;

/// Pieces of text that mean something to one stage or another.
const PIECES: &[&str] = &[
    "#", " #", "\"", "\"\"", "\n", "\r\n", "\n\n", ",", ";", "\t", "|", " ", "  ", "\\", "```",
    "--", "=", ":", "[", "{", "}", "'", "7", "000", "104", "n", "a(n)", "prime", "ABC $a", "é",
    "\u{a0}", "，", "＂",
];

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.word() as usize % choices.len()]
}

fn any_text(random: &mut Random) -> String {
    (0..random.between(0, 4))
        .map(|_| pick(random, PIECES))
        .collect()
}

fn any_number(random: &mut Random) -> IBig {
    IBig::from(random.edgy()).pow(pick(random, &[1, 1, 1, 3])) * pick(random, &[1, 1, 1, -1])
}

/// The entries and the notes of a file that can be read to its end.
fn read(
    bytes: &[u8],
    column: Option<String>,
) -> crate::error::Result<(Vec<Numbered>, Vec<String>)> {
    let file = InputFile::new("in", std::io::Cursor::new(bytes.to_vec()));
    let mut numbers = Numbers::new(
        file,
        &Choice {
            column,
            layout: None,
        },
    )?;
    let mut entries = Vec::new();
    while let Some(batch) = numbers.next_batch()? {
        entries.extend(batch);
    }
    Ok((entries, numbers.take_notes()))
}

#[track_caller]
fn assert_gives(bytes: &[u8], column: Option<String>, numbers: &[IBig]) {
    let text = String::from_utf8_lossy(bytes);
    let (entries, notes) = read(bytes, column).unwrap_or_else(|error| panic!("{text:?}: {error}"));
    let values: Result<Vec<IBig>, _> = entries.into_iter().map(|entry| entry.value).collect();
    assert_eq!(
        (values.as_deref(), &notes[..]),
        (Ok(numbers), &[][..]),
        "{text:?}"
    );
}

#[test]
fn any_table_that_the_csv_crate_writes_gives_back_exactly_its_numbers() {
    let mut random = Random::new(11);
    for _ in 0..3_000 {
        let width = random.between(1, 4) as usize;
        let place = random.word() as usize % width;
        let mut csv = csv::WriterBuilder::new()
            .delimiter(pick(&mut random, b",;\t|"))
            .terminator(pick(
                &mut random,
                &[csv::Terminator::CRLF, csv::Terminator::Any(b'\n')],
            ))
            .quote_style(pick(
                &mut random,
                &[csv::QuoteStyle::Necessary, csv::QuoteStyle::Always],
            ))
            .from_writer(Vec::new());
        let mut header = ["id", "my\nnote", "x, y", "#"][..width].to_vec();
        header[place] = "n";
        csv.write_record(header).unwrap();
        let numbers: Vec<IBig> = (0..random.between(0, 6))
            .map(|_| any_number(&mut random))
            .collect();
        for number in &numbers {
            let mut row: Vec<String> = (0..width).map(|_| any_text(&mut random)).collect();
            row[place] = number.to_string();
            csv.write_record(row).unwrap();
        }
        let column = pick(
            &mut random,
            &[None, Some("N"), Some(&(place + 1).to_string())],
        )
        .map(str::to_owned);
        assert_gives(&csv.into_inner().unwrap(), column, &numbers);
    }
}

#[test]
fn any_table_that_korselt_writes_gives_back_exactly_its_numbers() {
    let mut random = Random::new(12);
    for _ in 0..2_000 {
        let format = pick(&mut random, &[Format::Csv, Format::Tsv, Format::Json]);
        let name = pick(&mut random, &["n", "prime"]);
        let headings = [
            Heading::text("note"),
            Heading::big(name),
            Heading::list("factors"),
        ];
        let mut table = TableWriter::new(Vec::new(), format, headings).unwrap();
        let numbers: Vec<IBig> = (0..random.between(0, 6))
            .map(|_| any_number(&mut random))
            .collect();
        for number in &numbers {
            let (note, list) = (any_text(&mut random), [random.edgy(), 104, 729]);
            table
                .row(&[Cell::Text(&note), Cell::Shown(number), Cell::List(&list)])
                .unwrap();
        }
        assert_gives(&table.end().unwrap(), None, &numbers);
    }
}

/// Lines of every layout are shuffled together. Unless the file is refused, each line has an entry,
/// or is a comment or a header, or lies in the range of a note.
#[test]
fn no_line_of_a_file_goes_unaccounted_for() {
    const SILENT: &[&str] = &[
        "", "# note", "#97", "---", ",,", "n", "n,x", "x;n", "n  x", ",x",
    ];
    const OTHERS: &[&str] = &[
        "97",
        "13#+1",
        "97 # c",
        "1 341",
        "2 561",
        "104 729",
        "997,991",
        "5, 7, 11",
        "97,a",
        "a;97",
        "341: 11 31",
        "341 11 31",
        "97 prime trial",
        "[1] 2 3",
        "[2, 3]",
        "{\"n\": 5}",
        "M61",
        "end.",
        "First 10 primes",
        "a,b",
        "34l",
        "NaN",
        "#N/A",
    ];
    let mut random = Random::new(13);
    let mut read_to_the_end = 0;
    for _ in 0..5_000 {
        let mut any_line = |_| {
            let kind = pick(&mut random, &[SILENT, OTHERS, OTHERS]);
            pick(&mut random, kind)
        };
        let lines: Vec<&str> = (0..5).map(&mut any_line).collect();
        let column = pick(&mut random, &[None, None, Some("2"), Some("n")]);
        let Ok((entries, notes)) = read(lines.join("\n").as_bytes(), column.map(str::to_owned))
        else {
            continue;
        };
        read_to_the_end += 1;
        let is_noted = |line: u64| {
            notes
                .iter()
                .filter(|note| note.contains("skipped"))
                .any(|note| {
                    let number = |rest: &str| rest.split(':').next()?.parse::<u64>().ok();
                    let ends: Vec<u64> = note.split("line ").filter_map(number).collect();
                    (ends[0]..=ends[ends.len() - 1]).contains(&line)
                })
        };
        for (line, text) in (1..).zip(&lines) {
            let is_header = column == Some("2") && *text == "a,b";
            let has_entry = entries.iter().any(|entry| entry.line == line);
            assert!(
                has_entry || SILENT.contains(text) || is_header || is_noted(line),
                "line {line} of {lines:?}, {column:?}"
            );
        }
    }
    assert!(read_to_the_end > 1_500, "{read_to_the_end}");
}

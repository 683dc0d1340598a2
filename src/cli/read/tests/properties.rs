//! Seeded properties of the reader, on files that other code has written.

use dashu_int::IBig;

use crate::cli::read::{Choice, InputFile, Numbered, Numbers};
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
        let mut numbers: Vec<IBig> = (0..random.between(0, 6))
            .map(|_| any_number(&mut random))
            .collect();
        // A column that counts up may be an index, and rightly gets a note.
        numbers.dedup_by(|next, before| *next == &*before + 1);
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

/// The digits of n in groups of this width.
fn in_groups(n: &IBig, width: usize, mark: &str) -> String {
    let digits = n.to_string();
    let groups = digits.as_bytes().rchunks(width).rev();
    Vec::from_iter(groups.map(String::from_utf8_lossy)).join(mark)
}

/// The rule itself. However people write numbers, they get them back, or a note, or a message.
#[test]
fn a_file_gives_its_numbers_or_is_not_silent() {
    const SPELLINGS: [fn(&IBig) -> String; 9] = [
        IBig::to_string,
        IBig::to_string,
        |n| in_groups(n, 3, ","),
        |n| in_groups(n, 3, " "),
        |n| in_groups(n, 3, "."),
        |n| format!("{n:#x}"),
        |n| format!("2^64 {:+}", n - (IBig::ONE << 64)),
        |n| format!("{} * 2 + {}", n / 2, n % 2),
        |n| format!("{n}.0"),
    ];
    /// The start, an item with its index, the separator and the end, and the marks that an item
    /// cannot hold there without quotes.
    const LAYOUTS: [[&str; 5]; 16] = [
        ["", "N", "\n", "\n", ""],
        ["n\n", "N", "\n", "\n", ""],
        ["Numbers:\n", "N", "\n", "\n", ""],
        ["", "N", ", ", "\n", ""],
        ["", "N", "; ", "\n", ""],
        ["", "N", "\t", "\n", ""],
        ["", "N", " ", "\n", " "],
        ["", "N", ",", "\n", ","],
        ["x = [\n", "N", ",\n", "\n]", ","],
        ["array([", "N", ", ", "], dtype=int64)", ""],
        ["Out[1]= {", "N", ", ", "}", ""],
        ["", "I N", "\n", "\n", " "],
        ["n,p\n", "I,\"N\"", "\n", "\n", ""],
        ["id;n\n", "I;N", "\n", "\n", ""],
        ["n  note\n", "N  x", "\n", "\n", ""],
        ["[", "{\"n\": \"N\"}", ",\n", "]", ""],
    ];
    let (mut random, mut silent) = (Random::new(14), 0);
    for _ in 0..10_000 {
        let (spell, [start, item, separator, end, barred]) =
            (pick(&mut random, &SPELLINGS), pick(&mut random, &LAYOUTS));
        let most = pick(&mut random, &[99, 999, 99_999, 99_999_999, u64::MAX]);
        let mut numbers: Vec<IBig> = (0..random.between(2, 5))
            .map(|_| random.between(2, most).into())
            .collect();
        if random.word() % 2 == 0 {
            numbers.sort();
        }
        let spelled: Vec<String> = numbers.iter().map(spell).collect();
        if !barred.is_empty() && spelled.iter().any(|text| text.contains(barred)) {
            continue;
        }
        let items = (1..)
            .zip(&spelled)
            .map(|(index, text)| item.replace('I', &format!("{index}")).replace('N', text));
        let text = [start, &Vec::from_iter(items).join(separator), end].concat();
        if let Ok((entries, notes)) = read(text.as_bytes(), None)
            && let Ok(values) =
                Result::<Vec<IBig>, _>::from_iter(entries.into_iter().map(|entry| entry.value))
            && notes.iter().all(|note| note.contains("title"))
        {
            assert_eq!(values, numbers, "{text:?}");
            silent += 1;
        }
    }
    assert!(silent > 5_000, "{silent}");
}

//! Files as people save them give the numbers of a clean file, or a message that names the cause.

mod doubts;
mod properties;

use std::io::{self, Read};

use super::{Choice, InputFile, Layout, Numbers, Records};
use crate::testing::Random;

/// Hands out its bytes a few at a time, as a slow pipe does. It fails the test if it is read past
/// its end while `is_open`, where a real pipe would block.
struct Pipe {
    bytes: io::Cursor<Vec<u8>>,
    step: usize,
    is_open: bool,
}

impl Read for Pipe {
    fn read(&mut self, chunk: &mut [u8]) -> io::Result<usize> {
        let length = self.step.min(chunk.len());
        let read = self.bytes.read(&mut chunk[..length])?;
        assert!(
            read > 0 || !self.is_open,
            "the reader waited for more input"
        );
        Ok(read)
    }
}

fn pipe(bytes: &[u8], step: usize, is_open: bool) -> InputFile {
    InputFile::new(
        "in",
        Pipe {
            bytes: io::Cursor::new(bytes.to_vec()),
            step,
            is_open,
        },
    )
}

/// The values with spaces between them, a bad one as `<message>`, and a failure as `!message`.
fn transcript(source: InputFile, choice: &Choice) -> String {
    let mut words = Vec::new();
    let result = Numbers::new(source, choice).and_then(|mut numbers| {
        while let Some(batch) = numbers.next_batch()? {
            let show = |entry: super::Numbered| {
                entry
                    .value
                    .map_or_else(|e| format!("<{e}>"), |n| n.to_string())
            };
            words.extend(batch.into_iter().map(show));
        }
        Ok(())
    });
    words.extend(result.err().map(|error| format!("!{error}")));
    words.join(" ")
}

#[track_caller]
fn read_with(bytes: impl AsRef<[u8]>, choice: &Choice) -> String {
    let whole = transcript(pipe(bytes.as_ref(), usize::MAX, false), choice);
    for step in [1, 3] {
        assert_eq!(
            transcript(pipe(bytes.as_ref(), step, false), choice),
            whole,
            "in pieces of {step}"
        );
    }
    whole
}

#[track_caller]
fn read(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes, &Choice::default())
}

fn column(name: &str) -> Choice {
    Choice {
        column: Some(name.to_owned()),
        layout: None,
    }
}

const LAYOUTS: &[&str] = &[
    "97\n341\n104729\n",
    "\n# candidates\n  +97\n0x155  # Sarrus\n\n104_729",
    "９７\n３４１\n104\u{a0}729\n",
    "97\n11 * 31\n104,729\n",
    "```text\n97\n341\n104729\n```\n",
    "Zahl\n97\n341\n104 729\n",
    "A001567\n97\n341\n104729\n",
    "N\n\"97\"\n\"341\"\n\"104,729\"\n",
    "'97\n=\"341\"\n104729.0\n",
    "97, 341, 104729\n",
    "97,341,104729",
    "97 341 104729\n",
    "97\t341\t104729\n",
    "97; 341; 104,729\n",
    "97,\n341,\n104729\n",
    "97, 341,\n104729\n",
    "97,,\n341,,\n104729,,\n",
    "[97, 341, 104729]\n",
    "[ 97 341\n 104729]\n",
    "(97, 341, 104729)\n",
    "primes = {97, 11 * 31, 104729};\n",
    "[\n  \"97\",\n  \"341\",\n  104729\n]\n",
    "# index and value\n1 97\n2 341\n3 104729\n\n",
    "Prime numbers\n0\t97\n1\t341\n2\t104729\n",
    "97: 97\n341: 11 31\n104729: 104729\n",
    "97 = 97\n341 = 11 * 31\n104729 = 104729\n",
    "Index,Number,Note\n1,97,\n2,341,\"a, \"\"b\"\"\nc\"\n3,\"104,729\",x\n,,\n",
    "#,n\n1,97\n2,341\n3,104729\n",
    "sep=;\nExport of 5 May 2024;;\n\nNr;PRIME;Größe\n1;97,00;7\n2;341;9\n3;104729;17\n",
    "Exported,2024\nRows,3\n\nnote,n\na,97\nb,341\nc,104729\n",
    "n\tnote\n97\ta b\n341\t\n104729\tc\n",
    "n,factors\n97,97\nn,factors\n341,11 31\n104729,104729\n",
    "| i | n |\n|---|--:|\n| 1 | 97 |\n| 2 | 341 |\n| 3 | 104729 |\n",
    "index bits prime\n0 7 97\n1 9 341\n2 17 104729\n",
    "     n  verdict    witness\n    97  prime\n   341  composite  factor 11\n104729  prime\n",
    "[\n  {\"n\": \"97\", \"factors\": [\"97\"]},\n  {\"n\": \"341\", \"x\": \"}\\\"\"},\n  {\"x\": \"n\", \"n\": 104729}\n]\n",
    "[\n {\n  \"prime\": \"97\"\n },\n {\n  \"prime\": 341, \"x\": {\"n\": 1}\n },{\"prime\":\n104729}]",
    "[{\"base\": \"97\"}, {\"base\": 341}]\n{\"n\": 3, \"a(n)\": 104729}",
    "n,note\n97,\"a\n\"\n341,x\n104729,\"b\n\"\n",
    "id,n\n#1,97\n# a, \"comment\n#2,341\nkey #3, \"104729\"\n",
    "n,note\n97 # a, b, c\n341,x # d, e\n104729,#\n",
    "n,a(n)\n1,97\n2,341\n3,104729\n",
    "n,x\n97, # a, b\n341,b, # c\n104729,\n",
    "Rows,3\n\n\t1\t97\n\t2\t341\n\t3\t104729\n",
    "97 341 104729\nend.\n",
    "0     97\n1    341\n2    104729\nName: n, dtype: int64\n",
    "n;A000040\n1;97\n2;341\n3;104729\n",
    "A000040 terms\n1 97\n2 341\n3 104729\n",
    "n A000040(n)\n1 97\n2 341\n3 104729\n",
    ",0\n0,97\n1,341\n2,104729\n",
    "\tvalue\n4\t97\n8\t341\n9\t104729\n",
    ",Unnamed: 0,p\n0,0,97\n1,1,341\n2,2,104729\n",
    "        0\n0      97\n1     341\n2  104729\n",
    "        n  x\n5      97  a\n7     341  b\n9  104729  c\n",
    "\"\",\"x\"\n\"1\",97\n\"2\",341\n\"3\",104729\n",
    "\"n\" \"x\"\n\"1\" 97 5\n\"2\" 341 6\n\"3\" 104729 7\n",
    "       n x\n1     97 5\n2    341 6\n3 104729 7\n",
    " [1]     97    341\n [3] 104729\n",
    "[[1]]\n[1] 97\n\n[[2]]\n[1] \"341\" \"104729\"\n",
    "       [,1]\n[1,]     97\n[2,]    341\n[3,] 104729\n",
    "     [,1] [,2]   [,3]\n[1,]   97  341 104729\n",
    "|    |      0 |\n|---:|---:|\n|  0 |     97 |\n|  1 |    341 |\n|  2 | 104729 |\n",
    "\"n\" \"x\"\n\"1\" 97 \"a\"\n\"2\" 341 \"b\n5 7\"\n\"3\" 104729 \"c\"\n",
    "9\\\n7\n341\n10\\\n47\\\n29\n",
    "97 prime trial\n341 composite trial factor 11\n104729 probable-prime fermat\n",
    "# Time Type\n20240229020304 2 6 64 6 5 61\n20240229020304 2 6 64 8 5 155\n20240229020304 2 6 64 16 5 19919\n",
    "Primes\n97\n341\n104729\nend.\n\n",
    "97\u{a0}341\u{a0}104729\n",
    "97，341，104729\n",
    "primes = [\n  97,\n  341,\n  104729\n]\n",
    "array([    97,    341,\n       104729], dtype=uint64)\n",
    "x <- c(97, 341, 104729)\n",
    "Out[1]= {97, 341, 104\\\n729}\n",
    "%1 = [97, 341, \\\n104729]\n",
    "3-element Vector{Int64}:\n     97\n    341\n 104729\n",
    "Primes: 97, 341, 104729\n",
    "97, 341, 104,729\n",
    "97, 341,\n104,729\n",
    "10^2 -3 7^3 -2 104729\n",
    "10^2 -3\n7^3 - 2\n104729\n",
    "primes\n97 341\n104729\n",
    "[{\"primes\": [\"97\", \"341\"]}, {\"primes\": [104729]}]",
    "note,n\n素数，,97\n＂,341\n,104729\n",
];

#[test]
fn every_layout_gives_the_numbers_of_a_clean_file() {
    for text in LAYOUTS {
        assert_eq!(read(text), "97 341 104729", "{text}");
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for text in LAYOUTS {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
            text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
        };
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        let mut forms = vec![
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            marked.into_bytes(),
            text.replace('\n', "\r").into_bytes(),
        ];
        if let (bytes, _, false) = encoding_rs::WINDOWS_1252.encode(text) {
            forms.extend([bytes.into_owned(), utf16(text, u16::to_le_bytes)]);
        }
        for bytes in forms {
            assert_eq!(read(&bytes), "97 341 104729", "{bytes:?}");
        }
    }
}

#[test]
fn feitsmas_lists_give_the_number_after_the_flags() {
    assert_eq!(
        read("   341 11 31\nC  561 3 11 17\n S 1194649 1093^2\n"),
        "341 561 1194649"
    );
    assert_eq!(read("CS 15841 7 31 73\n645 3 5 43\n"), "15841 645");
}

#[test]
fn groups_of_digits_are_told_from_lists_and_b_files() {
    for (text, numbers) in [
        ("1 341\n2 561\n3 645\n", "341 561 645"),
        ("1 97\n", "97"),
        ("1 009\n2 003\n", "1009 2003"),
        ("1,000,003\n", "1000003"),
        ("2,147,483,647\n", "2147483647"),
        ("2.147.483.647\n", "2147483647"),
        ("104,729\n104,743\n", "104729 104743"),
        ("104\u{202f}729\n", "104729"),
        ("1,009 1,013 1,019\n", "1009 1013 1019"),
        ("5 -7\n", "5 -7"),
        ("104,729,0\n", "104 729 0"),
        ("n  x\n1  b c\n2  d e\n", "1 2"),
        ("103,101\n", "103101"),
        ("982,451,653\n", "982451653"),
        ("    n   x\n1 341   5\n2 561 100\n", "341 561"),
        ("    n  x\n1 105  a\n1 729  b\n", "1105 1729"),
        ("    n  x\n1 009  a\n2 003  b\n", "1009 2003"),
        ("1 000 003\n", "1000003"),
        ("12 3 4\n", "12 3 4"),
        ("6 2 3\n", "6 2 3"),
        ("15 3 5\n21 3 7\n", "15 21"),
        ("104\u{a0}729 104\u{a0}743\n", "104729 104743"),
        ("13#+1\n5# # thirty\n", "30031 30"),
        ("0:\n1:\n2: 2\n", "0 1 2"),
        (
            "2 3 5 7 11\n13 17 19 23 29\n31\n",
            "2 3 5 7 11 13 17 19 23 29 31",
        ),
    ] {
        assert_eq!(read(text), numbers, "{text}");
    }
}

#[test]
fn an_ambiguous_file_names_the_option_that_settles_it() {
    let layout = |reading| Choice {
        column: None,
        layout: Some(reading),
    };
    for (text, option, choice, numbers) in [
        (
            "341,561,645\n",
            "--layout list",
            layout(Layout::List),
            "341 561 645",
        ),
        (
            "341,561,645\n",
            "--layout lines",
            layout(Layout::Lines),
            "341561645",
        ),
        (
            "997 991\n983 977\n",
            "--layout",
            layout(Layout::List),
            "997 991 983 977",
        ),
        ("1 000 003 5\n", "--layout", layout(Layout::List), "1 0 3 5"),
        ("1 341\n", "--column", column("2"), "341"),
        ("1,341\n2,561\n", "--column", column("2"), "341 561"),
        ("7 97\n3 341\n", "--column", column("2"), "97 341"),
        ("a,97\nb,341\n", "--column", column("2"), "97 341"),
        (
            "997 991 983\n",
            "--layout",
            layout(Layout::List),
            "997 991 983",
        ),
        (
            "997,991,983\n977,971,967\n",
            "--layout",
            layout(Layout::List),
            "997 991 983 977 971 967",
        ),
        ("341 561\n", "--layout", layout(Layout::Lines), "341561"),
        (
            "561 341 645\n",
            "--layout",
            layout(Layout::Lines),
            "561341645",
        ),
        ("1: 341\n2: 561\n", "--column", column("2"), "341 561"),
        (
            "n\n1 341\n2 561\n",
            "--layout",
            layout(Layout::Lines),
            "1341 2561",
        ),
        (",0,1\n0,5,97\n1,7,341\n", "--column", column("3"), "97 341"),
        (
            "id,value\n#1,97\n#2,341\n",
            "--column",
            column("2"),
            "97 341",
        ),
        (
            "97 yes trial\n341 no trial 11\n",
            "--column",
            column("1"),
            "97 341",
        ),
        ("n,prime\n1,2\n2,3\n", "--column", column("Prime"), "2 3"),
        (
            "Titel;;\nNr;Größe;Rest\n1;97;7\n",
            "--column",
            column("GRÖßE"),
            "97",
        ),
        ("Nr;Zahl\n1;97\n", "--column", column("2"), "97"),
        (
            "Name,Value\nSarrus,341\n",
            "--column",
            column("value"),
            "341",
        ),
        ("{\"p\": 97}\n", "--column", column("p"), "97"),
    ] {
        let message = read(text);
        assert!(
            message.starts_with(['!', '<']) && message.contains(option),
            "{text} gave {message}"
        );
        assert_eq!(read_with(text, &choice), numbers, "{text}");
    }
    assert_eq!(read_with("n\n101,103\n", &column("2")), "103");
    assert_eq!(read_with("Rows,1\n\n97\t\"a, b\"\n", &column("1")), "97");
    assert!(read_with("a,b\n1,2\n", &column("c")).contains("is headed 'c'"));
    assert!(read_with("a,b\n1,2\n", &column("3")).contains("has no column 3"));
}

#[test]
fn a_bad_value_has_its_line_and_text_and_the_rest_is_read() {
    for (text, cause) in [
        ("97\n34l\n7\n", "line 2: '34l' is not a number"),
        ("97\r\n\r\n#N/A\r\n7\r\n", "line 3: '#N/A' is not a number"),
        ("97\n\x1b[2J\n7\n", r"line 2: '\u{1b}[2J' is not a number"),
        (
            "n\n97\n3.82512E+18\n7\n",
            "line 3: '3.82512E+18' has lost digits",
        ),
        (
            "n;x\n97;\n3,82512E+18;\n7;\n",
            "line 3: '3,82512E+18' has lost digits",
        ),
        ("97\n3.825123056546413e+18\n7\n", "has lost digits"),
        (
            "n,x\n97,\n#ZAHL!,a\n7,\n",
            "line 3: '#ZAHL!' is not a number",
        ),
        ("97\n- 341\n7\n", "can be an item of a list"),
        ("97\n2024-01-05\n7\n", "is a date"),
        ("97\n1.000\n7\n", "can be read in two ways"),
        ("97, 2.5, 7\n", "line 1: '2.5' is not a whole number"),
        ("97\nend\n7\n", "line 2: 'end' is not a number"),
        ("97\n5#five\n7\n", "line 2: '5#five' is not a number"),
        (
            "n,x\n97,\n\"1\n009\",\n7,\n",
            r"line 3: '1\n009' is not a number",
        ),
        ("97\n12 3 4\n7\n", "--layout list reads several"),
        ("97, abc, 7\n", "line 1: 'abc' is not a number"),
        (
            "n,x\n97,a\n,b\n7,c\n",
            "line 3: ',b' has nothing in column 1",
        ),
        (
            "n,x\n97,a\n104,729,b\n7,c\n",
            "line 3: '104,729,b' has more cells than the header",
        ),
        (
            "97: 97\n341\n7: 7\n",
            "line 2: '341' is not of the form 'n: p q'",
        ),
    ] {
        let transcript = read(text);
        let is_between = transcript.starts_with("97 <in, line ") && transcript.ends_with("> 7");
        assert!(
            is_between && transcript.contains(cause),
            "{text} gave {transcript}"
        );
    }
    assert_eq!(read("34l\n7\n"), "<in, line 1: '34l' is not a number> 7");
    assert_eq!(
        read("1e9\n2.5e10\n1e+05\n9.70E+01\n"),
        "1000000000 25000000000 100000 97"
    );
}

#[test]
fn a_file_with_no_rows_has_no_numbers_and_one_of_words_is_bad() {
    for text in [
        "",
        "\n",
        "# nothing\n",
        "n\n",
        "n,factors\n",
        "[]\n",
        "n  verdict\n",
    ] {
        assert_eq!(read(text), "", "{text}");
    }
    assert_eq!(read("seven\n"), "<in, line 1: 'seven' is not a number>");
}

#[test]
fn what_is_cut_short_or_is_not_text_is_refused() {
    assert_eq!(
        read("n,x\n97,a\n7,\"b\n5,c\n"),
        "97 !in, line 3: a quote opens here and is not closed within 1000 lines"
    );
    assert_eq!(
        read("[{\"n\": 97},\n{\"n\": 34"),
        "97 !in, line 2: the file ends inside a JSON object"
    );
    assert!(read("ABC2 $a*2^$b+1\n3 189\n").contains("begins an ABC file"));
    assert_eq!(
        read("97\n12\\\n"),
        r"97 <in, line 2: '12\' is not a number>"
    );
    assert!(read("{\"n\": 5, \"n\": 7}").contains("several keys"));
    assert!(read(b"\x1f\x8b\x08\0").contains("zcat"));
    assert!(read(b"\0\0\0\0").contains("not text"));
}

#[test]
fn a_line_is_answered_without_waiting_for_the_next() {
    for text in [
        "97\n",
        "97\r",
        "n\n97\n",
        "a,n\nb,97\n",
        "97: 97\n",
        "97 prime trial\n",
        "[1] 97\n",
        ",0\n0,97\n",
        "n\tx\n97\ta\n",
        "[\n {\n  \"n\": 97\n },\n",
        "[97,\n",
        "1 97\n2 341\n",
        "{\"n\": 97}\n",
        "n  verdict\n97  prime\n",
    ] {
        let mut numbers =
            Numbers::new(pipe(text.as_bytes(), 64, true), &Choice::default()).unwrap();
        assert_eq!(
            numbers.next_batch().unwrap().unwrap()[0].value,
            Ok(97.into()),
            "{text}"
        );
    }
}

#[test]
fn an_endless_line_is_refused_after_the_lines_before_it_are_answered() {
    let endless = InputFile::new("in", b"97\n".chain(io::repeat(b'1')));
    assert_eq!(
        transcript(endless, &Choice::default()),
        "97 !in, line 2: the line is longer than 32 MiB"
    );
}

#[test]
fn a_batch_is_bounded_however_the_numbers_are_laid_out() {
    let mut random = Random::new(1);
    let words: Vec<String> = (0..50_000).map(|_| random.word().to_string()).collect();
    for text in [words.join("\n"), words.join(", ")] {
        assert_eq!(
            transcript(pipe(text.as_bytes(), usize::MAX, false), &Choice::default()),
            words.join(" ")
        );
    }
    for (text, most) in [
        ("7,".repeat(100_000), 1 << 14),
        ("2^131071\n".repeat(1000), 128),
    ] {
        let mut numbers =
            Numbers::new(pipe(text.as_bytes(), usize::MAX, false), &Choice::default()).unwrap();
        assert_eq!(numbers.next_batch().unwrap().unwrap().len(), most);
    }
}

#[test]
fn records_are_found_by_heading_below_a_title() {
    let forms: &[&[&str]] = &[&["kind", "count"], &["bases", "first_failure"]];
    let text =
        b"My sets;;\r\n\r\nSource;First failure;BASES\r\n\"a; \"\"b\"\"\";1,373,653;2 3\r\nc;x\r\n";
    let mut records = Records::new(pipe(text, 5, false), forms, |_| None).unwrap();
    let row = records.next_record().unwrap().unwrap();
    assert!(row.has("bases") && !row.has("kind"));
    assert_eq!(row.text("source").unwrap(), "a; \"b\"");
    assert_eq!(row.text("bases").unwrap(), "2 3");
    assert_eq!(row.number("first_failure"), Ok(Some(1_373_653.into())));
    let row = records.next_record().unwrap().unwrap();
    assert_eq!(row.number("bases"), Ok(None));
    let message = row.number("first_failure").unwrap_err().to_string();
    assert_eq!(message, "in, line 5: first_failure: 'x' is not a number");
    assert!(records.next_record().unwrap().is_none());

    let message = Records::new(pipe(b"a,b\n", 5, false), forms, |_| None)
        .err()
        .unwrap()
        .to_string();
    assert!(
        message.contains("kind, count; or bases, first_failure"),
        "{message}"
    );
}

#[test]
fn what_is_not_text_is_told_however_it_arrives() {
    assert!(read(b"2:14\xff\xc2\0\0\xc21\n").contains("it is not text"));
    assert!(read(b"\xfd7zXZ\0\0").contains("xzcat"));
}

#[test]
fn a_row_of_empty_cells_with_a_comment_is_no_panic() {
    assert!(read(" ,#4\n97\n").contains("line 1"));
    assert!(read(",\" ").contains("line 1"));
}

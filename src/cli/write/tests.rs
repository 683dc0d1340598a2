//! What each format makes of the same rows, and when an output file appears.

use std::fs;
use std::io::Write;

use super::{Access, Cell, Format, Heading, Output, TableWriter, grouped, quote};

fn render(format: Format, columns: impl IntoIterator<Item = Heading>, rows: &[&[Cell]]) -> String {
    let mut table = TableWriter::new(Vec::new(), format, columns).unwrap();
    rows.iter().for_each(|row| table.row(row).unwrap());
    String::from_utf8(table.end().unwrap()).unwrap()
}

fn sample(format: Format) -> String {
    let columns = [
        Heading::big("n"),
        Heading::list("factors"),
        Heading::small("count").grouped(),
        Heading::flag("odd"),
        Heading::text("note"),
    ];
    let factors: &[u64] = &[11, 31];
    render(
        format,
        columns,
        &[
            &[
                341_u64.into(),
                factors.into(),
                1234_u32.into(),
                true.into(),
                "a, \"b\"".into(),
            ],
            &[
                Cell::Shown(&-7),
                Cell::List(&[]),
                Cell::Empty,
                false.into(),
                Cell::Empty,
            ],
        ],
    )
}

#[test]
fn each_format_lays_out_the_same_rows() {
    assert_eq!(
        sample(Format::Csv),
        "n,factors,count,odd,note\n341,11 31,1234,true,\"a, \"\"b\"\"\"\n-7,,,false,\n"
    );
    assert_eq!(
        sample(Format::Plain),
        "341 11 31 1234 true a, \"b\"\n-7 false\n"
    );
    let table = [
        "  n  factors  count  odd    note",
        "341  11 31    1,234  true   a, \"b\"",
        " -7                  false",
    ];
    assert_eq!(sample(Format::Table).lines().collect::<Vec<_>>(), table);
    let json = serde_json::json!([
        {"n": "341", "factors": ["11", "31"], "count": 1234, "odd": true, "note": "a, \"b\""},
        {"n": "-7", "factors": [], "count": null, "odd": false, "note": null},
    ]);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&sample(Format::Json)).unwrap(),
        json
    );
}

#[test]
fn a_table_with_no_rows_is_still_well_formed() {
    for (format, text) in [
        (Format::Csv, "n\n"),
        (Format::Table, "n\n"),
        (Format::Json, "[]\n"),
        (Format::Plain, ""),
    ] {
        assert_eq!(render(format, [Heading::big("n")], &[]), text);
    }
}

#[test]
fn a_users_text_is_neither_a_formula_nor_a_terminal_command() {
    let shown = |format, text: &str| render(format, [Heading::text("t")], &[&[text.into()]]);
    for text in ["=1+1", "+1", "-1", "@SUM(A1)", " =1"] {
        assert_eq!(shown(Format::Csv, text), format!("t\n'{text}\n"));
    }
    for (format, text, guarded) in [
        (Format::Csv, "x;=1+1", "x;'=1+1"),
        (Format::Csv, "a,b; @c;d;-1", "\"a,b;' @c;d;'-1\""),
        (Format::Csv, "x;\"=1\"", "\"x;'\"\"=1\"\"\""),
        (Format::Csv, "x\t=1", "x\\t=1"),
        (Format::Csv, "＝1", "'＝1"),
        (Format::Csv, "x,=1", "\"x,=1\""),
        (Format::Tsv, "=x,+1;-2", "'=x,'+1;'-2"),
    ] {
        assert_eq!(shown(format, text), format!("t\n{guarded}\n"));
    }
    for &format in Format::TABULAR {
        assert!(
            !shown(format, "\x1b[2J\r\u{9b}\u{202e}")
                .contains(['\x1b', '\r', '\u{9b}', '\u{202e}'])
        );
    }
    assert_eq!(quote(&"é".repeat(61)), format!("'{}...'", "é".repeat(60)));
}

#[test]
fn an_aligned_table_does_not_hold_all_its_rows() {
    let mut written = Vec::new();
    let mut table = TableWriter::new(&mut written, Format::Table, [Heading::big("n")]).unwrap();
    (0..100_000_u64).for_each(|n| table.row(&[n.into()]).unwrap());
    drop(table);
    assert!(written.split(|&b| b == b'\n').count() > 80_000);
}

#[test]
fn thousands_are_grouped_from_the_right() {
    assert_eq!(
        [0, 999, 1000, 1_801_533].map(grouped),
        ["0", "999", "1,000", "1,801,533"]
    );
}

#[test]
fn a_file_appears_only_when_it_is_finished() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    fs::write(&path, "old").unwrap();
    for is_finished in [false, true] {
        let mut output = Output::file(&path, Access::Ordinary).unwrap();
        output
            .write_all(b"new")
            .and_then(|()| output.flush())
            .unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"old");
        if is_finished {
            output.finish().unwrap()
        } else {
            drop(output)
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    }
    assert_eq!(fs::read(&path).unwrap(), b"new");
}

#[test]
fn a_secret_replaces_no_file_even_one_that_came_during_the_work() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("key");
    let output = Output::file(&path, Access::Secret { force: false }).unwrap();
    fs::write(&path, "old").unwrap();
    assert!(output.finish().unwrap_err().to_string().contains("--force"));
    assert!(Output::file(&path, Access::Secret { force: false }).is_err());
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_secret_goes_into_no_file_that_is_named_as_public() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, access| Output::file(&folder.path().join(name), access).map(drop);
    let secret = Access::Secret { force: true };
    for name in ["id.pub", "ID.PUB", "key-0.pub.pem", "a.b.Pub", ".pub"] {
        assert!(
            open(name, secret)
                .unwrap_err()
                .to_string()
                .contains("public key")
        );
        open(name, Access::Ordinary).unwrap();
    }
    fs::create_dir(folder.path().join("keys.pub")).unwrap();
    for name in ["pub", "id.epub", "keys.pub/id.pem"] {
        open(name, secret).unwrap();
    }
    #[cfg(unix)]
    for (target, link) in [("id.pub", "link"), ("id", "link.pub")] {
        std::os::unix::fs::symlink(target, folder.path().join(link)).unwrap();
        assert!(open(link, secret).is_err());
    }
}

#[cfg(unix)]
#[test]
fn a_secret_is_private_from_the_start_and_any_other_file_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let modes = || {
        let entries = fs::read_dir(&folder).unwrap();
        let mut modes: Vec<u32> = entries
            .map(|entry| entry.unwrap().metadata().unwrap().permissions().mode() & 0o777)
            .collect();
        modes.sort();
        modes
    };
    fs::write(&path, "").unwrap();
    let by_umask = modes();
    fs::remove_file(&path).unwrap();
    Output::file(&path, Access::Ordinary)
        .unwrap()
        .finish()
        .unwrap();
    assert_eq!(modes(), by_umask);

    fs::set_permissions(&path, fs::Permissions::from_mode(0o664)).unwrap();
    Output::file(&path, Access::Ordinary)
        .unwrap()
        .finish()
        .unwrap();
    let secret = Output::file(&path, Access::Secret { force: true }).unwrap();
    // Where the system allows, the unfinished file has no name at all.
    assert!(matches!(modes()[..], [0o664] | [0o600, 0o664]));
    secret.finish().unwrap();
    assert_eq!(modes(), [0o600]);
}

#[test]
fn only_a_row_wider_than_the_terminal_is_folded_between_its_cells() {
    let columns = [
        Heading::big("n"),
        Heading::text("verdict"),
        Heading::text("witness"),
    ];
    let mut table = TableWriter::new(Vec::new(), Format::Table, columns)
        .unwrap()
        .within(20);
    table
        .row(&[97u64.into(), "prime".into(), Cell::Empty])
        .unwrap();
    table
        .row(&[341u64.into(), "composite".into(), "factor 11".into()])
        .unwrap();
    let lines = [
        " n  verdict  witness",
        "97  prime",
        "341  composite",
        "    factor 11",
    ];
    let text = String::from_utf8(table.end().unwrap()).unwrap();
    assert_eq!(Vec::from_iter(text.lines()), lines);
}

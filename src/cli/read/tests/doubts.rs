//! What could be misread gets a note or an option, and what could be secret is never quoted.

use super::*;

fn layout(layout: Layout) -> Choice {
    Choice {
        column: None,
        layout: Some(layout),
    }
}

#[test]
fn each_kind_of_guess_gets_one_note_that_quotes_its_first_line() {
    let notes = |text: &str, choice: &Choice| {
        let mut numbers = Numbers::new(pipe(text.as_bytes(), 7, false), choice).unwrap();
        while numbers.next_batch().unwrap().is_some() {}
        numbers.take_notes()
    };
    for (text, start, option) in [
        (
            "M61\nM89\n97\n",
            "in, line 1: 'M61' was skipped",
            "--column",
        ),
        (
            "My export\nn,x\n97,a\n",
            "in, line 1: 'My export' was skipped",
            "--column",
        ),
        (
            "97\n104 729\n104,743\n",
            "in, line 2: '104 729' was read as one",
            "--layout",
        ),
        (
            "2, 3,\n997 991\n",
            "in, line 2: '997 991' was read as one",
            "--layout",
        ),
        (
            "1 97\n",
            "in, line 1: '1 97' was read as an index",
            "--layout",
        ),
        (
            "561 341\n",
            "in, line 1: '561 341' was read as one",
            "--layout",
        ),
        (
            "n,p(n)\n1,2\n",
            "in, line 1: 'n,p(n)' was read as",
            "--column",
        ),
        (
            "    n  x\n3 341  5\n",
            "in, line 2: '3 341  5' was read as",
            "index",
        ),
        ("n,x\n97,a\nend.\n", "in, line 3: 'end.' was skipped", "#"),
        ("n,p\n1,2\n2,3\n", "in, line 3: '2,3' was read as", "index"),
        ("1 111111 111111\n", "in, line 1: '1 1", "--layout lines"),
        (
            "5 -7\n",
            "in, line 1: '5 -7' was read as several",
            "--layout lines",
        ),
        (
            "97\n5 -7\n",
            "in, line 2: '5 -7' was read as one",
            "--layout list",
        ),
        ("9007199254740994.0\n", "in, line 1: '9007", "float"),
        ("n;x\n97,000;a\n", "in, line 2: '97,000'", "float"),
        (
            ",x\n97,341\n",
            "in, line 2: '97,341' was read as",
            "--column",
        ),
        (
            "id,n\n1,97\nTotal,97\n",
            "in, line 3: 'Total,97' was read",
            "row",
        ),
    ] {
        let notes = notes(text, &Choice::default());
        assert!(
            matches!(&notes[..], [note] if note.starts_with(start) && note.contains(option)),
            "{notes:?}"
        );
    }
    let as_lines = Choice {
        column: None,
        layout: Some(Layout::Lines),
    };
    for (text, choice) in [
        ("n\n104 729\n", Choice::default()),
        ("97\n104\u{a0}729\n\"104,743\"\n", Choice::default()),
        ("97\n104 729\n", as_lines),
        ("M61\n97\n", column("m61")),
        ("M61\n97\n", column("1")),
    ] {
        assert_eq!(notes(text, &choice), [""; 0], "{text}");
    }
}

#[test]
fn a_piece_of_a_number_is_no_value() {
    for (text, choice, numbers) in [
        ("13# -1\n", column("1"), "30029"),
        ("2^5 - 1 is prime\n", column("1"), "31"),
        ("n a b\n97 - 5\n", Choice::default(), "97"),
        ("id, n\n1, 104,729\n", Choice::default(), "104729"),
        ("1 111111 111111\n", layout(Layout::Lines), "1111111111111"),
        (
            "101 103 107\n103 107 109\n",
            Choice::default(),
            "101 103 107 103 107 109",
        ),
        ("n,factors\n1661,11 151\n", column("factors"), "11 151"),
        (
            "p:\n  00:01:\n  00\nG: 2 (0x2)\n\nF F\n",
            layout(Layout::Hex),
            "256 255",
        ),
    ] {
        assert_eq!(read_with(text, &choice), numbers, "{text}");
    }
    assert!(read_with("FF\nFO\nFF\n", &layout(Layout::Hex)).starts_with("<in, line 1: 'O'"));
    assert!(read("C90FDAA2 21681234 C4C6628B\n").contains("--layout hex"));
    assert!(read("100:P:1:2:257\n3 189\n").contains("NewPGen"));
    assert!(read("fib(100)\n").contains("is not a number"));
}

/// The group is the DER sequence of 983 and 2.
#[test]
fn of_all_pem_only_a_group_is_read_and_none_is_quoted() {
    let pem =
        |label: &str| format!("-----BEGIN {label}-----\nMAcCAgPXAgEC\n-----END {label}-----\n");
    assert_eq!(read(pem("DH PARAMETERS").repeat(2)), "983 983");
    assert!(read(&pem("DH PARAMETERS")[..40]).contains("ends inside"));
    for before in ["", "97\n", "Bag Attributes\n", "n,key\n97,a\n"] {
        let message = read(before.to_owned() + &pem("PRIVATE KEY"));
        assert!(
            message.contains("PEM") && !message.contains("MAcC"),
            "{message}"
        );
    }
    assert!(!read("97\nMIIEvQIBADANBgkqhkiG9w0BAQEFAASC\n7\n").contains("MIIE"));
}

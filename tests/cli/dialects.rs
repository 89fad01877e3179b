//! Tables as spreadsheets and people save them give what the clean file gives.

use crate::support::{CLEAN, Desk, assert_as_clean, solve_table};

fn german() -> String {
    CLEAN.replace(',', ";").replace('.', ",")
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

#[test]
fn the_clean_file_has_its_known_optimum_and_no_remarks() {
    let ran = solve_table(CLEAN, "");
    assert_eq!(ran.err, "");
    // J4, J3, then Müller with J5, then J2: 5 × 90 + 2 × 180 + 7 × 1380 + 1.5 × 2580.
    let result = ran.result();
    assert_eq!((&result["value"], &result["status"]), (&14340.into(), &"optimal".into()));
}

#[test]
fn encodings() {
    let marked = format!("\u{feff}{CLEAN}");
    assert_as_clean(solve_table(&marked, ""));
    for text in [&marked, CLEAN, &marked.replace(',', "\t")] {
        assert_as_clean(solve_table(utf16(text, u16::to_le_bytes), ""));
        assert_as_clean(solve_table(utf16(text, u16::to_be_bytes), ""));
    }
    let latin: Vec<u8> = CLEAN.chars().map(|character| character as u8).collect();
    assert_as_clean(solve_table(latin, "").says(&["row 2", "Windows-1252", "--encoding"]));
    solve_table(b"job,time\nZo\xeb M\xc3\xbcller,3\n", "").exits(0).prints(&["Zoë Müller"]);
    solve_table(b"job,time\n\xa3\xf3d\x9f,3\n", "--encoding windows-1250").exits(0).prints(&["Łódź"]);
}

#[test]
fn delimiters_and_decimal_commas() {
    for text in [german(), CLEAN.replace(',', ";"), CLEAN.replace(',', "\t"), CLEAN.replace(',', "|")] {
        assert_as_clean(solve_table(text, ""));
    }
    assert_as_clean(solve_table(CLEAN.replace("4.5", "\"4,5\""), ""));
    assert_eq!(solve_table("time\n1.234\n", "").result()["value"], 1.234);
    assert_eq!(solve_table("time\n1,5\n", "").result()["value"], 1.5);
}

#[test]
fn a_sep_line() {
    assert_as_clean(solve_table(format!("sep=;\r\n{}", german()), ""));
    assert_as_clean(solve_table(format!("\u{feff}\"sep=^\"\n{}", CLEAN.replace(',', "^")), ""));
    solve_table("sep=;\njob;time\nA;x\n", "").refuses(&["row 3"]);
}

#[test]
fn thousands_separators() {
    for written in ["\"1,200\"", "\"1,200.00\"", "1 200", "1\u{a0}200", "1'200"] {
        assert_as_clean(solve_table(CLEAN.replace("1200", written), ""));
    }
    for written in ["1.200", "1.200,0", "1\u{202f}200"] {
        assert_as_clean(solve_table(german().replace("1200", written), ""));
    }
}

#[test]
fn a_number_with_two_readings_names_the_flag() {
    let doubtful = "job;time\nA;1.200\n";
    solve_table(doubtful, "").refuses(&["row 2", "\"1.200\" can be 1.2 or 1200", "--decimal"]);
    assert_eq!(solve_table(doubtful, "--decimal comma").result()["value"], 1200);
    assert_eq!(solve_table(doubtful, "--decimal point").result()["value"], 1.2);
    assert_eq!(solve_table("job,time\nA,\"1,200\"\n", "").says(&["--decimal comma"]).result()["value"], 1200);
    assert_eq!(solve_table("job;time\nA;1,200\n", "").says(&["--decimal point"]).result()["value"], 1.2);
    solve_table("job;time\nA;1,5\nB;2.5\nC;1.200\n", "").refuses(&["row 4", "--decimal"]);
    solve_table("job;time\nA;1,5\n", "--decimal point").refuses(&["\"1,5\"", "--decimal"]);
}

#[test]
fn line_ends_and_their_row_numbers() {
    for end in ["\n", "\r\n", "\r"] {
        assert_as_clean(solve_table(CLEAN.replace('\n', end), ""));
        assert_as_clean(solve_table(CLEAN.trim_end().replace('\n', end), ""));
        solve_table("job,time\n\nA,1\n\n\nB,x\n".replace('\n', end), "").refuses(&["row 6"]);
    }
}

#[test]
fn titles_empty_rows_and_empty_columns() {
    assert_as_clean(
        solve_table(format!("Orders, week 12\nPlant: North\n\n{CLEAN}"), "").says(&["Orders", "row 4"]),
    );
    assert_as_clean(solve_table(format!("Orders, by job, time and size;;;;\n;;;;\n{}", german()), ""));
    assert_as_clean(solve_table(CLEAN.replace('\n', "\n\n,,,,\n  \n"), ""));
    assert_as_clean(solve_table(CLEAN.replace('\n', ",,\n"), ""));
    assert_as_clean(solve_table(format!(",{}", CLEAN.replace('\n', "\n,")), ""));
    assert_as_clean(
        solve_table(format!("{CLEAN}\nPrinted on Monday\n"), "").says(&["row 8", "Printed on Monday"]),
    );
    let repeated = CLEAN.replace("J4", "job,family,time,size,weight\n---,---,---,---,---\nJ4");
    assert_as_clean(solve_table(repeated, "").says(&["row 5", "repeat of the header"]));
}

#[test]
fn padding_and_quotes() {
    assert_as_clean(solve_table(CLEAN.replace(',', " , "), ""));
    assert_as_clean(solve_table(CLEAN.replace(",A,", ", \"A\",").replace("J2, \"A\"", "\"J2\",A"), ""));
    solve_table("job,time\n\"12\"\" pipe,\nlong\",3\n", "").exits(0).prints(&[r#""12\" pipe,\nlong""#]);
}

#[test]
fn a_totals_row_is_never_a_job() {
    for total in [
        "Total,,3780,24,15.5",
        "TOTAL:,,,24,",
        ",Sum,3780,24,15.5",
        ",,3780,24,15.5",
        "Total (5 jobs),,3780,24,15.5",
        "Summe,,1,1,1",
        "All orders,,3780,24,15.5",
    ] {
        assert_as_clean(solve_table(format!("{CLEAN}{total}\n"), "").says(&["row 7", "totals row"]));
    }
    assert_as_clean(solve_table(CLEAN.replace("J3", "Subtotal,,2400,10.5,4.5\nJ3"), "").says(&["row 4"]));
    let nameless = "time,size\n2,1\n3,2\n4,3\n";
    assert_eq!(
        solve_table(format!("{nameless}9,6\n"), "").says(&["totals"]).result(),
        solve_table(nameless, "").result()
    );
    solve_table(CLEAN.replace("J3", "Total"), "").refuses(&["row 4", "totals row", "--keep-totals"]);
}

#[test]
fn a_job_that_only_resembles_a_total_stays() {
    solve_table(CLEAN.replace("J3", "Total"), "--keep-totals").exits(0).prints(&["\"Total\""]);
    solve_table(CLEAN.replace("J3", "Total Recall"), "").exits(0).prints(&["Total Recall"]);
    solve_table("customer,job,time\nAcme,A,1\nTotal,B,2\n", "").exits(0).prints(&["\"B\""]);
    assert_eq!(solve_table("time,size\n1,1\n2,2\n3,3\n", "").result()["value"], 3);
}

#[test]
fn standard_input_is_told_by_its_content() {
    let desk = Desk::with("jobs.txt", german());
    let mut command = desk.command("solve - --capacity 10 --threads 1 --format json");
    assert_as_clean(
        command.stdin(std::fs::File::open(desk.path("jobs.txt")).unwrap()).output().unwrap().into(),
    );
}

#[test]
fn json_gives_the_same() {
    let json = r#"{"capacity": 3, "note": [[[]]], "jobs": [
        {"job": "Müller", "family": "A", "time": 1.2e3, "size": 4.5, "weight": 3, "colour": "red"},
        {"job": "J2", "family": "A", "time": "1200", "size": 6, "weight": 1.5, "due": null},
        {"job": "J3", "family": "B", "time": 90, "size": 2, "weight": 2, "count": 1.0},
        {"job": "J4", "family": "B", "times": [90], "size": 8.5, "weight": 5},
        {"job": "J5", "family": "A", "time": 1200, "size": 3, "weight": 4}]}"#;
    for bytes in [json.into(), utf16(&format!("\u{feff}{json}"), u16::to_le_bytes)] {
        let ran = Desk::with("jobs.json", bytes).solve("jobs.json --capacity 10");
        assert_as_clean(ran.says(&["line 1: the key \"note\"", "line 2: the key \"colour\""]));
    }
}

//! The limits that docs/limits.md states.

use std::fs::File;
use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};
use serde_json::json;
use zip::write::SimpleFileOptions;

use crate::support::{Desk, Ran, solve_table};

const MEGABYTE_OF_SPACES: &[u8] = &[b' '; 1_000_000];

/// Runs a line of shell with so many megabytes of address space, and a minute of CPU time.
#[cfg(target_os = "linux")]
fn capped(desk: &Desk, megabytes: u32, line: &str) -> Ran {
    desk.shell(&format!("ulimit -v {megabytes}000; ulimit -t 60; {line}"))
}

#[test]
fn rows_columns_stages_and_names_have_limits() {
    solve_table(format!("job,time\n{},1\n", "x".repeat(1_000_001)), "").refuses(&["row 2", "1000000 bytes"]);
    solve_table(format!("job,time\nA,1{}\n", ",".repeat(5000)), "").refuses(&["row 2", "4096 columns"]);
    solve_table(json!([{"times": vec![1; 4097]}]).to_string(), "").refuses(&["line 1", "4096 stages"]);
    let (longest, longer) = ("é".repeat(1000), "é".repeat(1001));
    solve_table(format!("job,time\n{longest},1\n"), "").exits(0).prints(&[&longest]);
    solve_table(format!("job,time\n{longer},1\n"), "").refuses(&["row 2", "\"job\"", "1000 characters"]);
    solve_table(format!("family,time\n{longer},1\n"), "").refuses(&["\"family\"", "1000 characters"]);
    let shop = json!({"machines": [{"machine": longer}], "jobs": [{"time": 1}]});
    solve_table(shop.to_string(), "").refuses(&["1000 characters"]);
}

#[test]
fn numbers_and_their_totals_have_limits() {
    for (table, flags, cause) in [
        ("time\n1000000000001", "", "10^12"),
        ("time,count\n0.000001,1000000000000\n0.000001,1", "", "more than 10^12 jobs"),
        ("time\n1e12\n1", "", "add up to more than 10^12"),
        ("time,weight,count\n1e10,1e12,100", "", "10^25"),
        ("time\n1", "--machines 100001", "100000"),
    ] {
        solve_table(table, flags).refuses(&[cause]);
    }
    solve_table("time,weight\n1e12,1e12", "").exits(0).prints(&["\"value\": 1000000000000000000000000,"]);
}

#[test]
fn coefficients_have_a_limit() {
    for (model, cause) in [
        ("ROWS\n N c\nCOLUMNS\n x c -1e30\nENDATA", "line 4: the coefficient `-1e30` is too large"),
        ("min\n x\nst\n 1e308 x >= 1\nend", "line 4: the coefficient `1e308` is too large"),
        ("min\n x\nst\n 9e29 x + 9e29 x >= 1\nend", "line 4: a sum of like terms is too large"),
        ("min\n 9e29 x + 9e29 x\nend", "line 2: a sum of like terms is too large"),
        ("min\n x + 9e29 + 9e29\nend", "line 2: a sum of like terms is too large"),
    ] {
        Desk::with("model", model).run("mip model").refuses(&[cause, "below 1e30"]);
    }
}

#[test]
fn json_names_every_copy_up_to_a_limit() {
    let desk = Desk::with("jobs.csv", "time,size,count\n1,0,100000000000\n");
    desk.solve("jobs.csv --capacity 1").refuses(&["1000 MB", "CSV"]);
    desk.run("solve jobs.csv --capacity 1 --format csv").exits(0).prints(&[",100000000000,"]);
    let name = "a\"\u{202e}";
    let ran = solve_table(json!([{"job": name, "time": 1, "size": 0, "count": 50_001}]).to_string(), "");
    assert!(!ran.out.contains('\u{202e}'));
    assert_eq!(ran.result()["batches"][0]["jobs"], json!(vec![name; 50_001]));
}

#[cfg(target_os = "linux")]
#[test]
fn endless_input_is_refused_within_a_cap_on_memory_and_time() {
    let desk = Desk::with("model.lp", "min\n x\nend");
    let jobs = |source: &str| capped(&desk, 1000, &format!("({source}) | ovenbird methods - --capacity 1"));
    jobs("cat /dev/zero").refuses(&["row 1"]);
    jobs("echo '{'; cat /dev/zero").refuses(&["500 MB"]);
    jobs("printf 'PK\\003\\004'; cat /dev/zero").refuses(&["500 MB"]);
    jobs("echo job,time; yes 1,1").refuses(&["row 2000002", "2000000"]);
    capped(&desk, 1500, "ovenbird mip - < /dev/zero").refuses(&["standard input", "1000 MB"]);
    capped(&desk, 1000, "ovenbird mip model.lp --start - < /dev/zero").refuses(&["500 MB"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_huge_file_is_refused_unread() {
    let desk = Desk::new();
    // It is sparse, and takes no room.
    File::create(desk.path("huge")).unwrap().set_len(20_000_000_001).unwrap();
    capped(&desk, 400, "ovenbird solve huge").refuses(&["huge", "20 GB"]);
    capped(&desk, 400, "ovenbird mip huge").refuses(&["huge", "1000 MB"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_file_that_unpacks_past_the_limit_is_refused() {
    let mut member = GzEncoder::new(Vec::new(), Compression::best());
    member.write_all(MEGABYTE_OF_SPACES).unwrap();
    let desk = Desk::with("model.mps.gz", member.finish().unwrap().repeat(5000));
    capped(&desk, 1500, "ovenbird mip model.mps.gz").refuses(&["unpacked", "1000 MB"]);

    let mut block = DeflateEncoder::new(Vec::new(), Compression::best());
    block.write_all(MEGABYTE_OF_SPACES).and_then(|()| block.flush()).unwrap();
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    archive.start_file("xl/workbook.xml", stored).unwrap();
    archive.write_all(&block.get_ref().repeat(5000)).unwrap();
    // Marked as deflated after the fact, the part declares a thousandth of its size.
    let mut bytes = archive.finish().unwrap().into_inner();
    let directory = bytes.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    (bytes[8], bytes[directory + 10]) = (8, 8);
    desk.write("jobs.xlsx", bytes);
    capped(&desk, 400, "ovenbird solve - < jobs.xlsx").refuses(&["cannot read the workbook"]);
}

#[cfg(target_os = "linux")]
#[test]
fn deep_nesting_and_wide_tables_are_dealt_with_under_a_cap() {
    let headings: Vec<_> = (1..=4096).map(|stage| format!("time_{stage}")).collect();
    let desk = Desk::with("deep.json", format!("{{\"jobs\": {}", "[".repeat(5_000_000)))
        .and("wide.csv", format!("{}\n{}", headings.join(","), ["1"; 4096].join(",")))
        .and("model.lp", "min\n x\nend");
    capped(&desk, 400, "ovenbird methods deep.json").refuses(&["not valid JSON"]);
    capped(&desk, 400, "ovenbird mip model.lp --start deep.json").refuses(&["deep.json", "recursion limit"]);
    capped(&desk, 400, "ovenbird methods wide.csv --capacity 1").exits(0).prints(&["flow-shop"]);
}

#[test]
fn a_model_past_the_memory_limit_is_refused_or_passed_over() {
    let desk = Desk::with("jobs.csv", include_str!("../../examples/meters.csv"));
    let flags = "jobs.csv --capacity 10 --memory-limit 1kB";
    for command in ["solve", "bound", "export"] {
        desk.run(&format!("{command} {flags} --method tif")).refuses(&[
            "too large",
            "columns",
            "limit of 1 kB",
        ]);
    }
    desk.solve(&format!("{flags} --time-limit 0.2")).exits(0).prints(&["\"batches\""]);
}

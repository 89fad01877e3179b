//! The readers of jobs, machines, recipes, changeovers, down times and schedules, as text, workbooks or JSON.

#![no_main]

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use ovenbird::Instance;
use ovenbird::files::{self, Error, ErrorKind, Input, Options, Source};
use zip::write::{SimpleFileOptions, ZipWriter};

const JOBS: &str = "job,family,time,size,due,count\nA,steel,3,2,9,1\nB,steel,4,5,6,3\nC,brass,2.5,9,-1,1\n";

/// `JOBS` for a fuzzed schedule, without and with `now`.
static SCHEDULED: LazyLock<[Input; 2]> = LazyLock::new(|| {
    [None, Some("5".to_owned())].map(|now| {
        let mut options = options(true);
        options.now = now;
        files::read(Source::bytes("jobs", JOBS), &options).unwrap()
    })
});

fn options(has_calendar: bool) -> Options {
    let mut options = Options::default();
    options.capacity = Some("1000".into());
    if has_calendar {
        (options.origin, options.time_unit) = (Some("2026-03-02 06:00".into()), Some("min".into()));
    }
    options
}

/// An instance that is written as JSON reads back as the same.
fn check_instance(loaded: Result<Input, Error>) {
    let Ok(input) = loaded.map_err(check_refusal) else { return };
    let json = as_json(input.instance());
    let back = files::read(Source::bytes("written", json.as_str()), &Options::default());
    let back = back.unwrap_or_else(|error| panic!("{error} in\n{json}"));
    assert_eq!(input.instance().jobs(), back.instance().jobs(), "in\n{json}");
    assert_eq!(json, as_json(back.instance()));
    assert_eq!(json, as_json(&serde_json::from_str(&json).unwrap()));
}

/// Any schedule that is read can be verified, and each fault has a place in the file.
fn check_plan(input: &Input, plan: Source) {
    let Ok(found) = input.verify(plan).map_err(check_refusal) else { return };
    assert!(found.violations.iter().all(|violation| violation.contains("fuzzed")));
}

fn as_json(instance: &Instance) -> String {
    serde_json::to_string(instance).unwrap()
}

fn check_refusal(error: Error) {
    assert!(error.kind() == ErrorKind::Input && !error.to_string().is_empty(), "{error:?}");
}

/// A workbook with this sheet. No mutation of a packed one would pass its checksums.
fn workbook(sheet: &[u8]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="a" Type="{KINDS}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let parts: [(&str, &[u8]); 6] = [
        ("_rels/.rels", &link("officeDocument", "xl/workbook.xml").into_bytes()),
        ("xl/_rels/workbook.xml.rels", &link("worksheet", "worksheets/a.xml").into_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="a" r:id="a"/></sheets></workbook>"#),
        ("xl/sharedStrings.xml", b"<sst><si><t>time</t></si><si><t>steel</t></si></sst>"),
        (
            "xl/styles.xml",
            br#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000 &quot;min&quot;"/></numFmts><cellXfs><xf/><xf numFmtId="22"/><xf numFmtId="46"/><xf numFmtId="9"/><xf numFmtId="164"/></cellXfs></styleSheet>"#,
        ),
        ("xl/worksheets/a.xml", sheet),
    ];
    packed(&parts)
}

/// An xls file with these records.
fn compound_file(records: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create_with_version(cfb::Version::V3, Cursor::new(Vec::new())).unwrap();
    file.create_stream("Workbook").unwrap().write_all(records).unwrap();
    file.into_inner().into_inner()
}

fn packed(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for &(name, content) in parts {
        let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let packed = match bytes {
        _ if bytes.starts_with(b"<worksheet") => Some(workbook(bytes)),
        _ if bytes.starts_with(b"<spreadsheet") => Some(packed(&[("mimetype", b""), ("content.xml", bytes)])),
        [0x09, 0x08, ..] => Some(compound_file(bytes)),
        _ => None,
    };
    let fuzzed = Source::bytes("fuzzed", packed.as_deref().unwrap_or(bytes));
    // One reading a run is several times as fast as all, and a mutation soon changes the length.
    let way = bytes.len() % 8;
    let mut options = options(way > 0);
    match way {
        0 | 1 => {
            options.machines = (way == 1).then(|| "2".into());
            check_instance(files::read(fuzzed, &options));
        }
        2..6 => {
            let tables =
                [&mut options.machines, &mut options.changeovers, &mut options.recipes, &mut options.down];
            *tables[way - 2] = Some(fuzzed);
            check_instance(files::read(Source::bytes("jobs", JOBS), &options));
        }
        _ => check_plan(&SCHEDULED[way - 6], fuzzed),
    }
});

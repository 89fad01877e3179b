//! The readers of jobs, machines, recipes, changeovers, down times and schedules, as text, workbooks or JSON.

#![no_main]

#[path = "../../src/clock.rs"]
#[expect(dead_code, reason = "part of it serves the writers")]
mod clock;
#[path = "../../src/failure.rs"]
#[expect(dead_code, reason = "part of it serves the commands")]
mod failure;
#[path = "../../src/input/mod.rs"]
#[expect(dead_code, unused_imports, reason = "part of it serves the commands")]
mod input;
#[path = "../../src/terminal.rs"]
#[expect(dead_code, reason = "part of it serves the writers")]
mod terminal;

#[path = "../../src/output"]
#[expect(dead_code, reason = "the readers need only a little of it")]
mod output {
    mod extension;
    mod grid;
    pub(crate) mod instance;
    pub(crate) mod json;
    pub(crate) mod objective;

    pub(crate) use extension::extension;
    pub(crate) use grid::needs_apostrophe;
}

use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use clap::Parser;
use failure::Failure;
use input::{Input, InstanceFlags, Pins, Plan, Report};
use tempfile::TempDir;
use zip::write::{SimpleFileOptions, ZipWriter};

const JOBS: &str = "job,family,time,size,due,count\nA,steel,3,2,9,1\nB,steel,4,5,6,3\nC,brass,2.5,9,-1,1\n";
const CALENDAR: [&str; 4] = ["--origin", "2026-03-02 06:00", "--time-unit", "min"];

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    shop: InstanceFlags,
}

/// The files and flags that every run uses.
struct Bench {
    folder: TempDir,
    /// The ways to read the fuzzed file as jobs.
    as_jobs: [InstanceFlags; 2],
    /// The ways to read it beside `JOBS`.
    as_shop: [InstanceFlags; 4],
    /// The ways to read `JOBS` for a fuzzed schedule.
    scheduled: [InstanceFlags; 2],
}

static BENCH: LazyLock<Bench> = LazyLock::new(|| {
    let folder = TempDir::new().unwrap();
    let (jobs, fuzzed) = (folder.path().join("jobs"), folder.path().join("fuzzed"));
    std::fs::write(&jobs, JOBS).unwrap();
    let flags = |more: &[&str]| Flags::parse_from(["", "--capacity", "1000"].iter().chain(more)).shop;
    Bench {
        as_jobs: [flags(&[]), flags(&[&CALENDAR[..], &["--machines", "2"]].concat())],
        as_shop: ["--machines", "--changeovers", "--recipes", "--down"]
            .map(|flag| flags(&[&CALENDAR[..], &[flag, fuzzed.to_str().unwrap()]].concat())),
        scheduled: [flags(&CALENDAR), flags(&[&CALENDAR[..], &["--now", "5"]].concat())],
        folder,
    }
});

impl Bench {
    fn file(&self, name: &str, bytes: &[u8]) -> PathBuf {
        let path = self.folder.path().join(name);
        std::fs::write(&path, bytes).unwrap();
        path
    }

    /// An instance that is written as JSON reads back as the same.
    fn check_instance(&self, loaded: Result<Input, Failure>) {
        let Ok(input) = loaded.map_err(check_refusal) else { return };
        let json = as_json(&input);
        let back = load(&InstanceFlags::default(), &self.file("written", json.as_bytes()));
        let back = back.unwrap_or_else(|failure| panic!("{} in\n{json}", failure.message()));
        assert_eq!(input.instance.jobs(), back.instance.jobs(), "in\n{json}");
        assert_eq!(json, as_json(&back));
    }

    /// Any schedule that is read can be verified, and each fault has a place in the file.
    fn check_plan(&self, flags: &InstanceFlags, path: &Path) {
        let (mut input, mut report) =
            (load(flags, &self.folder.path().join("jobs")).unwrap(), Report::default());
        let Ok(plan) = Plan::read(path, &input, &mut report).map_err(check_refusal) else { return };
        let Ok(()) = plan.fix(&mut input, Pins::IfSound, &mut report).map_err(check_refusal) else { return };
        for violation in ovenbird::verify(&input.instance, &plan.schedule).violations {
            assert!(plan.describe(violation.batch, &violation.message, &report).contains("fuzzed"));
        }
    }
}

fn load(flags: &InstanceFlags, path: &Path) -> Result<Input, Failure> {
    flags.read(path, &mut Report::default())
}

fn as_json(input: &Input) -> String {
    let mut bytes = Vec::new();
    output::instance::write_json(&mut bytes, &input.instance).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn check_refusal(failure: Failure) {
    assert!(failure.status() == 2 && !failure.message().is_empty(), "{failure:?}");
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
    let fuzzed = BENCH.file("fuzzed", packed.as_deref().unwrap_or(bytes));
    // One reading a run is several times as fast as all, and a mutation soon changes the length.
    match bytes.len() % 8 {
        way @ 0..2 => BENCH.check_instance(load(&BENCH.as_jobs[way], &fuzzed)),
        way @ 2..6 => BENCH.check_instance(load(&BENCH.as_shop[way - 2], &BENCH.folder.path().join("jobs"))),
        way => BENCH.check_plan(&BENCH.scheduled[way - 6], &fuzzed),
    }
});

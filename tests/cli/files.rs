//! Where results go, and what happens when they cannot.

use crate::support::{CLEAN, Desk};

const SOLVE: &str = "solve jobs.csv --capacity 10";

#[test]
fn the_extension_decides_the_form() {
    let desk = Desk::with("jobs.csv", CLEAN).and("plan.json", "old");
    for (name, beginning) in [
        ("plan.json", "{"),
        ("plan.CSV", "\u{feff}job,batch,stage,machine,start,end"),
        ("plan.txt", "Weighted"),
    ] {
        let ran = desk.run(&format!("{SOLVE} --output {name}")).exits(0).says(&["14340", "Proven best"]);
        assert!(ran.out.is_empty() && desk.read(name).starts_with(beginning), "{name}");
    }
    desk.run(&format!("{SOLVE} --output plan.xlsx --format json")).exits(0).prints(&["\"value\": 14340"]);
    desk.run(&format!("{SOLVE} --output plan.html")).refuses(&["--gantt"]);
    assert_eq!(desk.file_names(), ["jobs.csv", "plan.CSV", "plan.json", "plan.txt", "plan.xlsx"]);
}

#[test]
fn an_input_is_never_replaced() {
    let desk = Desk::with("jobs.csv", CLEAN).and("other.csv", "machine\nM\n");
    for flags in ["", "--machines other.csv", "--changeovers other.csv", "--start other.csv"] {
        let output = if flags.is_empty() { "./jobs.csv" } else { "other.csv" };
        desk.run(&format!("{SOLVE} {flags} --output {output}")).refuses(&["is an input"]);
    }
    desk.run("verify jobs.csv other.csv --capacity 10 --output other.csv").refuses(&["is an input"]);
    desk.run("mip jobs.csv --start other.csv --output other.csv").refuses(&["is an input"]);
    desk.run("bound jobs.csv --method spf --output jobs.csv").refuses(&["is an input"]);
    desk.run("export jobs.csv --method spf --output jobs.csv").refuses(&["is an input"]);
    desk.run("mip jobs.csv --write jobs.csv").refuses(&["is an input"]);
    desk.run(&format!("{SOLVE} --format json --output a.svg --gantt a.svg")).refuses(&["different files"]);
    assert_eq!((desk.read("jobs.csv").as_str(), desk.read("other.csv").as_str()), (CLEAN, "machine\nM\n"));
}

#[test]
fn an_unwritable_path_is_reported_before_anything_is_read() {
    let desk = Desk::with("taken", "");
    for flags in [
        "--output nowhere/plan.csv",
        "--gantt nowhere/plan.html",
        "--output .",
        "--output taken/plan.csv",
        "--output new/",
    ] {
        desk.run(&format!("solve missing.csv {flags}")).refuses(&["cannot write"]);
    }
}

#[test]
fn a_failed_run_leaves_the_old_file() {
    let desk = Desk::with("jobs.csv", "job,time\nA,x\n").and("plan.csv", "old");
    desk.run(&format!("{SOLVE} --output plan.csv")).exits(2);
    assert_eq!((desk.read("plan.csv").as_str(), desk.file_names().len()), ("old", 2));
}

#[cfg(unix)]
#[test]
fn links_and_permissions_are_respected() {
    use std::os::unix::fs::PermissionsExt;
    let desk = Desk::with("jobs.csv", CLEAN).and("plan.csv", "old");
    desk.shell(
        "ln -s jobs.csv soft.csv; ln jobs.csv hard.csv; ln -s plan.csv latest.csv; chmod 640 plan.csv",
    )
    .exits(0);
    for name in ["soft.csv", "hard.csv"] {
        desk.run(&format!("{SOLVE} --output {name}")).refuses(&["is an input"]);
    }
    desk.shell("ovenbird solve - --capacity 10 --output jobs.csv < jobs.csv").refuses(&["is an input"]);
    desk.shell(&format!("ovenbird {SOLVE} >> jobs.csv")).refuses(&["an input"]);
    desk.shell(&format!("ovenbird {SOLVE} --output /dev/fd/3 3>> jobs.csv")).refuses(&["is an input"]);
    desk.shell(&format!("ln jobs.csv chart.svg; ovenbird {SOLVE} --gantt chart.svg"))
        .refuses(&["is an input"]);
    for flag in ["--start", "--machines", "--changeovers"] {
        desk.run(&format!("{SOLVE} {flag} latest.csv --output plan.csv")).refuses(&["is an input"]);
    }
    desk.shell(&format!("echo earlier > log; ovenbird {SOLVE} --output /dev/stdout >> log; cat log"))
        .prints(&["earlier\nWeighted"]);
    desk.run(&format!("{SOLVE} --output latest.csv")).exits(0);
    assert!(desk.path("latest.csv").is_symlink() && desk.read("plan.csv").contains("J4"));
    assert_eq!(desk.path("plan.csv").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_spoils_nothing() {
    let desk = Desk::with("jobs.csv", CLEAN).and("plan.html", "old");
    desk.shell(&format!("ovenbird {SOLVE} > /dev/full")).exits(1).says(&["No space left"]);
    desk.run(&format!("{SOLVE} --output /dev/full")).exits(1).says(&["No space left"]);
    desk.write("model.lp", "min\n x\nend");
    for command in [
        "bound jobs.csv --capacity 10 --method spf",
        "export jobs.csv --capacity 10 --method ratio-classes",
        "mip model.lp",
        "mip model.lp --write -",
        "methods",
        "schema",
        "completions bash",
    ] {
        desk.shell(&format!("ovenbird {command} > /dev/full")).exits(1).says(&["No space left"]);
    }
    let cramped = desk.shell(&format!("trap '' XFSZ; ulimit -f 1; ovenbird {SOLVE} --gantt plan.html"));
    cramped.exits(1).says(&["plan.html: cannot write"]).prints(&["14340"]);
    assert_eq!((desk.read("plan.html").as_str(), desk.file_names().len()), ("old", 3));
}

#[test]
fn closed_pipes_are_no_error() {
    let desk = Desk::with("jobs.csv", CLEAN.replace("weight", "Priority"));
    for arguments in [SOLVE, "methods", "completions bash", "schema"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status =
            desk.command(arguments).stderr(writer.try_clone().unwrap()).stdout(writer).status().unwrap();
        assert_eq!(status.code(), Some(0), "{arguments}");
    }
}

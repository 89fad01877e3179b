//! The time limit, Ctrl-C, and what a terminal shows meanwhile.

use std::process::Stdio;

use crate::support::{CLEAN, Desk, Ran};

/// Too hard to prove in any time that a test has.
fn hard_desk() -> Desk {
    let row = |job: u64| {
        format!(
            "{},{},{},{},{}\n",
            job % 5,
            10 + job * 37 % 89,
            1 + job * 13 % 9,
            1 + job % 7,
            job * 53 % 900
        )
    };
    Desk::with("jobs.csv", format!("family,time,size,weight,due\n{}", (0..150).map(row).collect::<String>()))
}

#[test]
fn no_time_at_all_still_gives_a_schedule() {
    let ran = hard_desk().run("solve jobs.csv --capacity 10 --time-limit 0");
    assert_eq!(ran.exits(0).prints(&["at most", "the time limit stopped the search", "150 jobs"]).err, "");
}

#[test]
fn the_time_limit_covers_reading() {
    let desk = Desk::new();
    let mut command = desk.command("solve - --capacity 10 --time-limit 0");
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _never_written = child.stdin.take();
    Ran::from(child.wait_with_output().unwrap()).exits(1).says(&["while reading", "--time-limit"]);
}

#[cfg(unix)]
#[test]
fn a_terminal_shows_progress_and_ctrl_c_gives_the_best_so_far() {
    let desk = hard_desk().and("terminal.py", include_str!("terminal.py"));
    let flags = "--capacity 10 --threads 1 --time-limit 600 --output plan.json";
    let shown = desk.shell(&format!("python3 terminal.py 'best [0-9]' \"$0\" solve jobs.csv {flags}"));
    shown.exits(0).prints(&["\r\x1b[Kbest ", "bound ", "gap ", "Ctrl-C stopped the search"]);
    desk.run("verify jobs.csv plan.json --capacity 10").exits(0);
}

#[cfg(unix)]
#[test]
fn no_color_is_respected() {
    let desk = Desk::with("jobs.csv", CLEAN).and("terminal.py", include_str!("terminal.py"));
    let on_terminal = |setting| {
        desk.shell(&format!(
            "{setting} python3 terminal.py '(?!)' \"$0\" solve jobs.csv --capacity 10 --quiet"
        ))
    };
    on_terminal("NO_COLOR=").exits(0).prints(&["\x1b[1;32mProven best"]);
    assert!(!on_terminal("NO_COLOR=1").exits(0).prints(&["Proven best"]).out.contains('\x1b'));
}

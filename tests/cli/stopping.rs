//! The time limit, Ctrl-C, and what a terminal shows meanwhile.

use std::io::Write;
use std::process::{Child, ChildStdin, Stdio};
use std::thread::sleep;
use std::time::Duration;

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

/// Starts a command whose standard input stays open and silent for as long as the second value is kept.
fn stalled(desk: &Desk, arguments: &str) -> (Child, Option<ChildStdin>) {
    let mut command = desk.command(arguments);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let input = child.stdin.take();
    (child, input)
}

#[test]
fn the_time_limit_covers_reading() {
    let desk = Desk::with("jobs.csv", CLEAN).and("model.lp", "min\n x\nend");
    let commands = [
        "solve - --capacity 10",
        "solve jobs.csv --capacity 10 --start -",
        "verify jobs.csv - --capacity 10",
        "bound - --method spf",
        "export - --method spf",
        "mip -",
        "mip model.lp --start -",
    ];
    for (child, _input) in commands.map(|command| stalled(&desk, &format!("{command} --time-limit 0"))) {
        Ran::from(child.wait_with_output().unwrap()).exits(1).says(&["while reading", "--time-limit"]);
    }
}

#[cfg(unix)]
fn press_ctrl_c(desk: &Desk, child: &Child) {
    desk.shell(&format!("kill -INT {}", child.id())).exits(0);
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_stalled_reading() {
    let desk = Desk::new();
    for command in ["solve - --capacity 10", "mip -"] {
        let (child, mut input) = stalled(&desk, command);
        // More than a pipe holds, so the reading has begun once this returns.
        input.as_mut().unwrap().write_all(&[b'\n'; 1 << 20]).unwrap();
        press_ctrl_c(&desk, &child);
        Ran::from(child.wait_with_output().unwrap()).exits(130).says(&["interrupted"]);
    }
}

#[cfg(unix)]
#[test]
fn a_second_ctrl_c_while_writing_leaves_the_old_file_and_no_other() {
    let desk = Desk::with("jobs.csv", format!("time\n{}", "1\n".repeat(60_000))).and("plan.html", "old");
    let (mut child, _input) =
        stalled(&desk, "solve jobs.csv --capacity 1 --output /dev/null --gantt plan.html");
    let is_draft = |name: &String| {
        name.starts_with(".ovenbird-") && desk.path(name).metadata().is_ok_and(|file| file.len() > 0)
    };
    while !desk.file_names().iter().any(is_draft) {
        assert_eq!(child.try_wait().unwrap(), None);
        sleep(Duration::from_millis(5));
    }
    press_ctrl_c(&desk, &child);
    while child.try_wait().unwrap().is_none() {
        sleep(Duration::from_millis(50));
        press_ctrl_c(&desk, &child);
    }
    Ran::from(child.wait_with_output().unwrap()).exits(130);
    assert_eq!((desk.read("plan.html").as_str(), desk.file_names().len()), ("old", 2));
}

#[test]
fn the_time_limit_covers_writing_a_model() {
    let columns: String = (0..10_000).map(|column| format!(" + x{column}")).collect();
    let desk = Desk::with("model.lp", format!("min\n{columns}\nend"));
    // Nothing reads the pipe until the program has ended.
    let (mut child, _input) = stalled(&desk, "mip model.lp --write - --time-limit 0");
    child.wait().unwrap();
    Ran::from(child.wait_with_output().unwrap()).exits(1).says(&["while writing the model"]);
}

/// A full pipe for the log stalls the search in its first report, as any step might that cannot be cut short.
#[cfg(target_os = "linux")]
#[test]
fn a_search_that_does_not_stop_still_gives_its_best() {
    let model = "max\n 5 a + 4 b + 3 c\nst\n 4 a + 3 b + 2 c <= 6\nbin\n a b c\nend";
    let desk = Desk::with("model.lp", model).and("full_pipe.py", include_str!("full_pipe.py"));
    let line = "python3 full_pipe.py \"$0\" mip model.lp --start start.txt --time-limit 2 --format json";
    desk.write("start.txt", "b 1");
    let result = desk.shell(line).result();
    assert_eq!(result["status"], "feasible");
    let chosen = |name: &str| result["columns"][name].as_f64().unwrap();
    assert!(4.0 * chosen("a") + 3.0 * chosen("b") + 2.0 * chosen("c") <= 6.0);
    assert_eq!(result["value"], 5.0 * chosen("a") + 4.0 * chosen("b") + 3.0 * chosen("c"));
    assert!(result["value"].as_f64() >= Some(4.0));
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

//! The commands in the help and in the manual's pages on the command line work as written.

use std::fs;
use std::path::Path;

use crate::support::Desk;

const PAGES: [&str; 7] =
    ["../README.md", "commands.md", "input.md", "model-files.md", "output.md", "profiling.md", "shops.md"];

/// Runs the lines that begin with `ovenbird` in order, in a folder that has the examples.
fn run_commands_in(text: &str) -> usize {
    let desk = Desk::new();
    fs::create_dir(desk.path("examples")).unwrap();
    for entry in
        Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").read_dir().unwrap().map(Result::unwrap)
    {
        if entry.path().is_file() {
            fs::copy(entry.path(), desk.path("examples").join(entry.file_name())).unwrap();
        }
    }
    let commands = text.lines().filter_map(|line| line.trim_start().strip_prefix("ovenbird "));
    let run = |command: &str| {
        let needs_limit = command.starts_with("solve") && !command.contains("--time-limit");
        desk.run(&format!("{command} {}", if needs_limit { "--time-limit 0.1" } else { "" })).exits(0);
    };
    commands.map(run).count()
}

#[test]
fn the_pages_commands_run() {
    for page in PAGES {
        let text = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page)).unwrap();
        assert!(run_commands_in(&text) > 0, "{page}");
    }
}

#[test]
fn the_helps_examples_run() {
    let commands = ["", "solve", "verify", "bound", "export", "generate", "methods", "schema", "completions"];
    let helps = commands.map(|command| Desk::new().run(&format!("{command} --help")).out);
    assert!(run_commands_in(&helps.concat()) >= commands.len());
}

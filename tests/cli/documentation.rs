//! Every command in the help and in the manual works as written, and every link leads somewhere.
#![cfg(unix)]

mod page;

use std::fs;
use std::path::Path;

use self::page::{Page, in_checkout, read};
use crate::support::Desk;

/// The manual's other commands, each with the script or test that runs it and the words there that do so.
/// A last `*` stands for any further arguments.
const RUN_ELSEWHERE: &[[&str; 3]] = &[
    [
        "cargo run --release -- solve examples/meters.csv --capacity 10",
        "tests/install",
        "first_block sh README.md",
    ],
    ["cargo install --path .", "tests/install", "install_and_run from-packages --path ."],
    ["pip install .", "tests/install", "pip_install_and_run pip-from-git"],
    ["cargo build --release --example time_calls", "tests/tools", "--example time_calls"],
    ["python3 benches/python_calls.py*", "tests/tools", "benches/python_calls.py"],
    ["cargo doc*", ".ci/run", "cargo doc --workspace"],
    ["cargo test", "tests/run", "cargo test --workspace"],
    ["tests/run", ".ci/run", "\ntests/run\n"],
    ["tests/install", ".ci/run", "\ntests/install\n"],
    ["tests/tools", ".ci/run", "\ntests/tools\n"],
    ["python benches/small_mips.py", "python/tests/test_optimize.py", "small_mips.py"],
    ["cargo run -p ovenbird-solver --example tour", "solver/examples/tour.rs", "#[test]"],
    ["cargo run -p ovenbird-solver --example cutting_stock", "solver/examples/cutting_stock.rs", "#[test]"],
    ["cargo bench -p ovenbird-benches", "tests/tools", "bench kernels"],
    ["cargo bench --bench burn_in -- SET SECONDS", "tests/tools", "bench burn_in"],
    ["cargo bench -p ovenbird-models --bench bound_gaps", "tests/tools", "bench bound_gaps"],
    ["cargo bench -p ovenbird-models --bench family_batching*", "tests/tools", "bench family_batching"],
    ["cargo build --profile profiling", "tests/tools", "cargo build --profile profiling"],
    [
        "perf record --call-graph dwarf target/profiling/ovenbird mip meters.mps --relax",
        "tests/tools",
        "perf record --call-graph dwarf",
    ],
    ["perf report", "tests/tools", "perf report"],
];

/// A page and the test that runs all its shell blocks. Other pages may repeat those commands.
const BENCHMARK: [&str; 2] = ["docs/benchmark.md", "tests/benchmark/test_pages.py"];

/// Code in the running text is a command if it has arguments and begins with one of these.
const PROGRAMS: [&str; 8] =
    ["cargo ", "perf ", "python", "parallel ", "sbatch ", "benches/", "fuzz/", "tests/"];

fn is_like(command: &str, pattern: &str) -> bool {
    pattern.strip_suffix('*').map_or(command == pattern, |beginning| command.starts_with(beginning))
}

/// The commands of a page that do not begin with `ovenbird`.
fn other_commands(page: &Page) -> impl Iterator<Item = &String> {
    let is_command =
        |code: &&String| code.contains(' ') && PROGRAMS.iter().any(|program| code.starts_with(program));
    let blocks = page.commands.iter().filter(|command| !command.starts_with("ovenbird "));
    blocks.chain(page.mentions.iter().filter(is_command))
}

/// Runs the lines that begin with `ovenbird` in order, in a folder that has the examples.
fn run_in_order<'a>(source: &str, lines: impl Iterator<Item = &'a str>) -> usize {
    let desk = Desk::new();
    fs::create_dir(desk.path("examples")).unwrap();
    for entry in in_checkout("examples").read_dir().unwrap().map(Result::unwrap) {
        if entry.path().is_file() {
            fs::copy(entry.path(), desk.path("examples").join(entry.file_name())).unwrap();
        }
    }
    let run = |line: &str| {
        let limit = if line.contains("--time-limit") { "" } else { "--time-limit 0.1 " };
        let ran = desk.shell(&line.replace("ovenbird solve ", &format!("ovenbird solve {limit}")));
        assert_eq!(ran.status, Some(0), "{source}: `{line}`\n{}", ran.err);
    };
    lines.filter(|line| line.starts_with("ovenbird ")).map(run).count()
}

#[test]
fn the_pages_commands_run() {
    let run = |page: &Page| run_in_order(&page.name, page.commands.iter().map(String::as_str));
    assert!(page::all().iter().map(run).sum::<usize>() >= 30);
}

#[test]
fn the_helps_examples_run() {
    let commands = [
        "",
        "solve",
        "verify",
        "bound",
        "export",
        "mip",
        "generate",
        "template",
        "methods",
        "schema",
        "completions",
    ];
    let helps = commands.map(|command| Desk::new().run(&format!("{command} --help")).exits(0).out);
    assert!(run_in_order("--help", helps.concat().lines().map(str::trim_start)) >= commands.len());
}

#[test]
fn every_other_command_is_run_elsewhere() {
    let (pages, mut faults) = (page::all(), Vec::new());
    assert!(read(BENCHMARK[1]).contains("page(\"benchmark.md\")"));
    let benchmarks = Page::parse(BENCHMARK[0], &read(BENCHMARK[0])).commands;
    for page in &pages {
        let is_unknown = |command: &&String| !RUN_ELSEWHERE.iter().any(|entry| is_like(command, entry[0]));
        let unknown = other_commands(page).filter(is_unknown).filter(|command| !benchmarks.contains(command));
        faults.extend(unknown.map(|command| format!("{}: nothing is listed to run `{command}`", page.name)));
    }
    for [pattern, runner, words] in RUN_ELSEWHERE {
        if !pages.iter().flat_map(other_commands).any(|command| is_like(command, pattern)) {
            faults.push(format!("`{pattern}` is listed, but no page has it"));
        } else if !read(runner).contains(words) {
            faults.push(format!("{runner} no longer runs `{pattern}`"));
        }
    }
    assert!(faults.is_empty(), "see RUN_ELSEWHERE:\n{}", faults.join("\n"));
}

/// Such a command has placeholders, so it cannot run as it stands.
#[test]
fn commands_in_the_running_text_have_their_flags() {
    for page in page::all() {
        for arguments in page.mentions.iter().filter_map(|code| code.strip_prefix("ovenbird ")) {
            let command = arguments.split(' ').next().unwrap();
            let help = Desk::new().run(&format!("{command} --help"));
            assert_eq!(help.status, Some(0), "{}: `ovenbird {arguments}`", page.name);
            for flag in arguments.split([' ', '=', '[', ']']).filter(|word| word.starts_with("--")) {
                let is_known = help.out.split_whitespace().any(|word| word == flag);
                assert!(is_known, "{}: `ovenbird {command}` has no {flag}", page.name);
            }
        }
    }
}

#[test]
fn rust_blocks_are_doctests() {
    let library = read("src/lib.rs");
    for Page { name, .. } in page::all().iter().filter(|page| page.has_rust) {
        assert!(library.contains(&format!("include_str!(\"../{name}\")")), "src/lib.rs must include {name}");
    }
}

#[test]
fn relative_links_resolve() {
    for page in page::all() {
        for link in page.links.iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let own = Path::new(&page.name);
            let target = if file.is_empty() { own.to_owned() } else { own.with_file_name(file) };
            assert!(in_checkout(&target).exists(), "{}: {link} leads to no file", page.name);
            if !anchor.is_empty() {
                let anchors = Page::parse(file, &read(target.to_str().unwrap())).anchors;
                assert!(
                    anchors.iter().any(|known| known == anchor),
                    "{}: {link} leads to no heading",
                    page.name
                );
            }
        }
    }
}

#[test]
fn the_readme_links_to_every_page() {
    let readme = Page::parse("README.md", &read("README.md"));
    for Page { name, .. } in page::all().iter().filter(|page| page.name.starts_with("docs/")) {
        assert!(readme.links.contains(name), "README.md has no link to {name}");
    }
}

//! A folder to work in, and what a run of the program left.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// Every number in it moves the result: capacity 10 parts the heavy jobs, and the times differ.
pub(crate) const CLEAN: &str = "\
job,family,time,size,weight
Müller,A,1200,4.5,3
J2,A,1200,6,1.5
J3,B,90,2,2
J4,B,90,8.5,5
J5,A,1200,3,4
";

pub(crate) struct Desk(TempDir);

impl Desk {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A desk with one file on it.
    pub(crate) fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        Self::new().and(name, content)
    }

    pub(crate) fn and(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        self.write(name, content);
        self
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn file_names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// The arguments are split at spaces, except within double quotes.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ovenbird"));
        for (index, piece) in arguments.split('"').enumerate() {
            if index % 2 == 1 {
                command.arg(piece);
            } else {
                command.args(piece.split_whitespace());
            }
        }
        command.current_dir(self.0.path());
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a line of shell in which `ovenbird` is the program under test.
    #[cfg(unix)]
    pub(crate) fn shell(&self, line: &str) -> Ran {
        let script = format!("ovenbird() {{ \"$0\" \"$@\"; }}; {line}");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_ovenbird")]).current_dir(self.0.path());
        shell.output().unwrap().into()
    }

    /// Solves repeatably, with JSON as the result.
    pub(crate) fn solve(&self, arguments: &str) -> Ran {
        self.run(&format!("solve {arguments} --threads 1 --format json"))
    }
}

#[derive(Debug)]
pub(crate) struct Ran {
    pub(crate) status: Option<i32>,
    pub(crate) out: String,
    pub(crate) err: String,
}

impl From<Output> for Ran {
    fn from(Output { status, stdout, stderr }: Output) -> Self {
        let err = String::from_utf8(stderr).unwrap();
        // `auto` outlives a panic, which would otherwise pass unseen.
        assert!(!err.contains("panicked at"), "{err}");
        Self { status: status.code(), out: String::from_utf8(stdout).unwrap(), err }
    }
}

impl Ran {
    #[track_caller]
    pub(crate) fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}\n{}", self.out, self.err);
        self
    }

    /// Asserts that standard error holds each of these.
    #[track_caller]
    pub(crate) fn says(self, phrases: &[&str]) -> Self {
        assert_holds(&self.err, phrases);
        self
    }

    #[track_caller]
    pub(crate) fn prints(self, phrases: &[&str]) -> Self {
        assert_holds(&self.out, phrases);
        self
    }

    #[track_caller]
    pub(crate) fn refuses(self, phrases: &[&str]) {
        assert_eq!(self.exits(2).says(phrases).out, "");
    }

    /// A successful run's JSON, without the one key that differs from run to run.
    #[track_caller]
    pub(crate) fn result(self) -> Value {
        let mut result: Value = serde_json::from_str(&self.exits(0).out).unwrap();
        result.as_object_mut().unwrap().remove("seconds");
        result
    }
}

#[track_caller]
pub(crate) fn assert_holds(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase:?} is not in:\n{text}");
    }
}

/// Solves one table with a capacity of 10.
pub(crate) fn solve_table(content: impl AsRef<[u8]>, flags: &str) -> Ran {
    Desk::with("jobs.csv", content).solve(&format!("jobs.csv --capacity 10 {flags}"))
}

/// Asserts that a run gave what [`CLEAN`] gives.
#[track_caller]
pub(crate) fn assert_as_clean(ran: Ran) {
    static EXPECTED: std::sync::LazyLock<Value> =
        std::sync::LazyLock::new(|| solve_table(CLEAN, "").result());
    assert_eq!(ran.result(), *EXPECTED);
}

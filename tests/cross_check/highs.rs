//! One long-lived HiGHS process, which all tests share.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, Mutex, PoisonError};

use ovenbird::solver::Model;
use ovenbird::solver::formats::write_file;

use crate::support::Check;
use crate::support::checks::Answer;

const HOW_TO_RUN: &str = "run tests/run, or set OVENBIRD_HIGHS_PYTHON to a Python that has highspy";

/// It ends by itself when its input closes, with this process.
static ORACLE: LazyLock<Mutex<Child>> = LazyLock::new(|| {
    let python = std::env::var_os("OVENBIRD_HIGHS_PYTHON").expect(HOW_TO_RUN);
    let mut command = Command::new(python);
    command.args(["-c", include_str!("oracle.py")]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut oracle = command.spawn().expect(HOW_TO_RUN);
    assert_eq!(reply(&mut oracle), "ready", "HiGHS is missing: {HOW_TO_RUN}");
    Mutex::new(oracle)
});

/// There is never more than one line to read, so the buffer loses nothing.
fn reply(oracle: &mut Child) -> String {
    let mut line = String::new();
    BufReader::new(oracle.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    line.trim_end().to_owned()
}

fn ask(model: &Model, extension: &str, presolve: bool) -> Result<Answer, String> {
    let file = tempfile::Builder::new().suffix(extension).tempfile().unwrap();
    write_file(model, file.path()).unwrap();
    let mut oracle = ORACLE.lock().unwrap_or_else(PoisonError::into_inner);
    writeln!(oracle.stdin.as_mut().unwrap(), "{presolve} {}", file.path().display()).unwrap();
    match reply(&mut oracle).as_str() {
        "infeasible" => Ok(Answer::Infeasible),
        "unbounded" => Ok(Answer::Unbounded),
        other => match other.strip_prefix("optimal ").map(str::parse) {
            Some(Ok(value)) => Ok(Answer::Optimal(value)),
            _ => Err(format!("HiGHS answered `{other}`")),
        },
    }
}

/// HiGHS comes to this answer too, from MPS or LP as the seed has it.
///
/// Its presolve errs on a few of these models, so on a difference it is asked again without.
pub(crate) fn confirms(model: &Model, answer: Answer, seed: u64) -> Check {
    let extension = [".mps", ".lp"][seed as usize % 2];
    let agrees = |presolve| answer.agrees_with(ask(model, extension, presolve)?);
    agrees(true)
        .or_else(|first| agrees(false).map_err(|second| format!("by HiGHS, {first}; again, {second}")))
}

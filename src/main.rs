//! The `ovenbird` program.

fn main() -> std::process::ExitCode {
    ovenbird::cli::run(std::env::args_os()).into()
}

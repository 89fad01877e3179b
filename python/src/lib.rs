//! `ovenbird._native`, the private module under the Python package.

mod input;
mod program;
mod run;
mod solved;
mod source;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the command line, and returns its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| ovenbird::cli::run(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)?;
    module.add_function(wrap_pyfunction!(program::solve_program, module)?)?;
    module.add_class::<input::Input>()?;
    module.add_class::<input::Settings>()?;
    module.add_class::<solved::Solved>()?;
    module.add_class::<source::Source>()?;
    #[cfg(debug_assertions)]
    module.add_function(wrap_pyfunction!(run::_panic, module)?)?;
    Ok(())
}

//! A solve's result, in the forms that the package offers.

use std::path::PathBuf;

use ovenbird::Quantity;
use ovenbird::files::internal::Entry;
use ovenbird::files::{self, Format};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::input::raised;
use crate::run::detached;

/// A heading, whether the cells are moments in microseconds since 1970, and the cells.
type Column<'py> = (String, bool, Vec<Bound<'py, PyAny>>);

pub(crate) fn to_json(written: serde_json::Result<String>) -> PyResult<String> {
    written.map_err(|error| PyRuntimeError::new_err(error.to_string()))
}

#[pyclass(frozen, module = "ovenbird._native")]
pub(crate) struct Solved(pub(crate) files::Solved);

#[pymethods]
impl Solved {
    /// The result as JSON, without its batches and names.
    fn outline(&self, py: Python<'_>) -> PyResult<String> {
        to_json(detached(py, || serde_json::to_string(&self.0.outline()))?)
    }

    fn write<'py>(&self, py: Python<'py>, form: &str) -> PyResult<Bound<'py, PyBytes>> {
        let format = match form {
            "json" => Format::Json,
            "svg" => Format::Svg,
            "text" => Format::Text,
            _ => return Err(PyValueError::new_err(format!("there is no form {form}"))),
        };
        let mut bytes = Vec::new();
        detached(py, || self.0.write(format, &mut bytes))?.map_err(|error| raised(py, &error))?;
        Ok(PyBytes::new(py, &bytes))
    }

    /// Returns warnings.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        detached(py, || self.0.save(path))?.map_err(|error| raised(py, &error))
    }

    fn zone(&self) -> (Option<&'static str>, Option<i32>) {
        self.0.zone()
    }

    /// Each batch's start and end in microseconds since 1970, in the order of the JSON result.
    fn moments(&self) -> Vec<[Option<i64>; 2]> {
        let batches = self.0.batch_times();
        batches.into_iter().map(|times| times.map(|time| self.0.unix_microseconds(time))).collect()
    }

    fn columns<'py>(&self, py: Python<'py>) -> PyResult<Vec<Column<'py>>> {
        let columns = detached(py, || self.0.plan_columns())?;
        columns.into_iter().map(|(heading, entries)| self.column(py, heading, &entries)).collect()
    }
}

impl Solved {
    /// A column has one type, so its times are numbers unless the calendar has them all.
    fn column<'py>(&self, py: Python<'py>, heading: String, entries: &[Entry<'_>]) -> PyResult<Column<'py>> {
        let moment = |time: Quantity| self.0.unix_microseconds(time);
        let is_dated = matches!(heading.as_str(), "start" | "end" | "due")
            && moment(Quantity::ZERO).is_some()
            && entries.iter().all(|&entry| !matches!(entry, Entry::Time(time) if moment(time).is_none()));
        let cell = |entry: &Entry<'_>| match *entry {
            Entry::Blank | Entry::Text("") => Ok(py.None().into_bound(py)),
            Entry::Text(text) => text.into_bound_py_any(py),
            Entry::Count(count) => count.into_bound_py_any(py),
            Entry::Time(time) if is_dated => moment(time).into_bound_py_any(py),
            Entry::Time(number) | Entry::Number(number) => number.to_f64().into_bound_py_any(py),
            Entry::Share(share) => share.into_bound_py_any(py),
        };
        Ok((heading, is_dated, entries.iter().map(cell).collect::<PyResult<_>>()?))
    }
}

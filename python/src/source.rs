//! A path, a file's content or a table, on its way to the readers.

use std::path::PathBuf;

use ovenbird::files;
use ovenbird::files::internal::{Datum, Frame};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyString};

#[pyclass(frozen, module = "ovenbird._native")]
pub(crate) struct Source(pub(crate) files::Source);

#[pymethods]
impl Source {
    #[staticmethod]
    fn path(path: PathBuf) -> Self {
        Self(path.into())
    }

    #[staticmethod]
    fn content(name: &str, content: &[u8]) -> Self {
        Self(files::Source::bytes(name, content))
    }

    /// `spell` is asked about any value but None, a `str`, an `int` or a `float`. It gives one of those, or a tuple
    /// with a number's digits.
    #[staticmethod]
    fn table(
        name: &str,
        columns: Vec<(String, Bound<'_, PyList>)>,
        spell: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let mut frame = Frame::default();
        for (column, (heading, values)) in columns.into_iter().enumerate() {
            frame.put(0, column, Datum::Text(heading));
            for (row, value) in values.iter().enumerate() {
                let is_plain = value.is_none()
                    || value.is_exact_instance_of::<PyString>()
                    || value.is_exact_instance_of::<PyInt>()
                    || value.is_exact_instance_of::<PyFloat>();
                let value = if is_plain { value } else { spell.call1((value,))? };
                if let Some(datum) = datum(&value)? {
                    frame.put(row + 1, column, datum);
                }
            }
            spell.py().check_signals()?;
        }
        Ok(Self(files::Source::frame(name, frame)))
    }
}

fn datum(value: &Bound<'_, PyAny>) -> PyResult<Option<Datum>> {
    Ok(if value.is_none() {
        None
    } else if let Ok(text) = value.cast::<PyString>() {
        Some(Datum::Text(text.to_str()?.to_owned()))
    } else if let Ok(number) = value.cast::<PyFloat>() {
        Some(number.value()).filter(|number| !number.is_nan()).map(Datum::Float)
    } else if value.is_instance_of::<PyInt>() {
        Some(Datum::Digits(value.str()?.to_str()?.to_owned()))
    } else {
        Some(Datum::Digits(value.extract::<(String,)>()?.0))
    })
}

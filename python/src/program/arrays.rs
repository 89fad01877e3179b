//! A model from flat arrays. They cross as bytes, which NumPy and the module `array` both give without a loop.

use ovenbird::solver::{Column, Model, Variable, weighted_sum};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyByteArray;

/// The bits of a column's kind, which make SciPy's `integrality` from 0 to 3.
const INTEGER: u8 = 1;
const SEMI_CONTINUOUS: u8 = 2;

/// `_program.Rows`
#[derive(FromPyObject)]
struct Rows(PyBackedBytes, PyBackedBytes, PyBackedBytes, Option<(PyBackedBytes, PyBackedBytes)>);

/// `_program.Program`
#[derive(FromPyObject)]
pub(super) struct Program {
    costs: PyBackedBytes,
    lower: PyBackedBytes,
    upper: PyBackedBytes,
    kinds: PyBackedBytes,
    blocks: Vec<Rows>,
    offset: f64,
    maximise: bool,
    sets: Vec<(u8, Vec<usize>)>,
}

pub(super) fn numbers(bytes: &[u8]) -> impl ExactSizeIterator<Item = f64> + '_ {
    bytes.as_chunks().0.iter().map(|&chunk| f64::from_ne_bytes(chunk))
}

/// A negative one comes out too large for any array.
fn indices(bytes: &[u8]) -> impl ExactSizeIterator<Item = usize> + '_ {
    bytes.as_chunks().0.iter().map(|&chunk| usize::try_from(i64::from_ne_bytes(chunk)).unwrap_or(usize::MAX))
}

pub(super) fn to_bytes<'py>(py: Python<'py>, numbers: &[f64]) -> Bound<'py, PyByteArray> {
    // Adding 0 turns −0 into 0.
    PyByteArray::new(py, &Vec::from_iter(numbers.iter().flat_map(|number| (number + 0.0).to_ne_bytes())))
}

impl Program {
    pub(super) fn model(&self) -> Result<Model, String> {
        let Self { costs, lower, upper, kinds, .. } = self;
        if [costs, lower, upper].iter().any(|bytes| numbers(bytes).len() != kinds.len()) {
            return Err("the costs, the bounds and the kinds of the columns differ in length".to_owned());
        }
        let mut model = Model::new();
        if self.maximise {
            model.maximise(0.0);
        }
        model.set_offset(self.offset);
        for ((cost, &kind), (lower, upper)) in
            numbers(costs).zip(&**kinds).zip(numbers(lower).zip(numbers(upper)))
        {
            let between = if kind & INTEGER == 0 { Variable::continuous } else { Variable::integer };
            let column = model.add_column(between(lower, upper).cost(cost));
            if kind & SEMI_CONTINUOUS != 0 {
                model.make_semi_continuous(column);
            }
        }
        for rows in &self.blocks {
            rows.add_to(&mut model).ok_or("the arrays of a matrix do not fit its shape")?;
        }
        for (kind, members) in &self.sets {
            let members = members.iter().copied().map(Column::at);
            match kind {
                1 => model.add_sos1(members),
                2 => model.add_sos2(members),
                _ => return Err(format!("special ordered sets of type {kind} are not supported")),
            }
        }
        Ok(model)
    }
}

impl Rows {
    fn add_to(&self, model: &mut Model) -> Option<()> {
        let Self(lower, upper, values, pattern) = self;
        let width = model.columns().len();
        let starts: Vec<usize> = match pattern {
            Some((starts, _)) => indices(starts).collect(),
            None => (0..=numbers(lower).len()).map(|row| row * width).collect(),
        };
        if lower.len() != upper.len() || starts.len() != numbers(lower).len() + 1 {
            return None;
        }
        for (ends, (lower, upper)) in starts.windows(2).zip(numbers(lower).zip(numbers(upper))) {
            let bytes = ends[0].checked_mul(size_of::<f64>())?..ends[1].checked_mul(size_of::<f64>())?;
            let values = numbers(values.get(bytes.clone())?);
            let terms = match pattern {
                Some((_, columns)) => weighted_sum(indices(columns.get(bytes)?).map(Column::at).zip(values)),
                None => weighted_sum(model.columns().zip(values).filter(|term| term.1 != 0.0)),
            };
            model.add_row(terms.between(lower, upper));
        }
        Some(())
    }
}

//! The way back for columns whose values were found outside presolve.

use super::postsolve::{Kept, Postsolve, Undo};

#[derive(Debug)]
struct KnownValues(Vec<Option<f64>>);

impl Undo for KnownValues {
    fn restore_values(&self, values: &mut [f64]) {
        values.iter_mut().zip(&self.0).for_each(|(value, known)| *value = known.unwrap_or(*value));
    }
}

impl Postsolve {
    /// For a MIP that keeps just the columns without a value.
    pub(crate) fn of_known_values(values: Vec<Option<f64>>) -> Self {
        let kept = (0..values.len()).filter(|&index| values[index].is_none());
        Self {
            sign: 1.0,
            column_count: values.len(),
            row_count: 0,
            columns: kept.map(|index| Kept { index, is_point: false }).collect(),
            rows: Vec::new(),
            trail: vec![Box::new(KnownValues(values))],
        }
    }
}

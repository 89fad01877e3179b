//! A model's coefficients as a `sprs` matrix, in and out.

use sprs::{CsMat, CsMatI, CsMatViewI, SpIndex};

use crate::algebra::merge_entries;
use crate::model::{RowData, widen};
use crate::{Error, Model, Row, Variable};

impl Model {
    /// A model that minimises, with a variable for each column of `matrix` and a lower and an upper bound for each
    /// row. The matrix may be stored by row or by column, and is added to any entries that the variables have.
    ///
    /// It is an error if the counts differ from the matrix's shape, or if [`validate`](Self::validate) fails.
    ///
    /// ```
    /// use ovenbird_solver::sprs::{CsMat, TriMat};
    /// use ovenbird_solver::{Model, Options, Variable, solve};
    ///
    /// // x + 2y ≥ 4 and 3x + y ≥ 7
    /// let entries = TriMat::from_triplets((2, 2), vec![0, 0, 1, 1], vec![0, 1, 0, 1], vec![1.0, 2.0, 3.0, 1.0]);
    /// let matrix: CsMat<f64> = entries.to_csc();
    /// let columns = vec![Variable::integer(0.0, 9.0).cost(1.0); 2];
    /// let model = Model::from_matrix(matrix.view(), columns, [(4.0, f64::INFINITY), (7.0, f64::INFINITY)])?;
    ///
    /// assert_eq!(solve(&model, &Options::default())?.value, Some(3.0));
    /// assert_eq!(model.to_matrix()?, matrix);
    /// # Ok::<(), ovenbird_solver::Error>(())
    /// ```
    pub fn from_matrix<Index: SpIndex, Pointer: SpIndex>(
        matrix: CsMatViewI<'_, f64, Index, Pointer>,
        columns: impl IntoIterator<Item = Variable>,
        row_bounds: impl IntoIterator<Item = (f64, f64)>,
    ) -> Result<Self, Error> {
        let row = |(lower, upper)| RowData { lower: widen(lower), upper: widen(upper), name: None };
        let mut model = Self::new();
        model.rows.extend(row_bounds.into_iter().map(row));
        model.columns.extend(columns);
        if matrix.shape() != (model.rows.len(), model.columns.len()) {
            return Err(Error::InvalidModel(format!(
                "the matrix is {} × {}, but the row bounds and variables are for {} × {}",
                matrix.rows(),
                matrix.cols(),
                model.rows.len(),
                model.columns.len()
            )));
        }
        for (&value, (row, column)) in matrix.iter() {
            model.columns[column.index()].entries.push((Row::at(row.index()), value));
        }
        model.columns.iter_mut().for_each(|variable| merge_entries(&mut variable.entries));
        model.validate()?;
        Ok(model)
    }

    /// The rows' coefficients, stored by column; `to_csr` on the result stores them by row. It is an error if
    /// [`validate`](Self::validate) fails.
    pub fn to_matrix(&self) -> Result<CsMat<f64>, Error> {
        self.validate()?;
        Ok(self.by_column())
    }

    /// The matrix by row. The model must be valid.
    pub(crate) fn by_row(&self) -> CsMatI<f64, u32, usize> {
        self.by_column().to_csr()
    }

    fn by_column<Index: SpIndex>(&self) -> CsMatI<f64, Index, usize> {
        let columns = self
            .columns
            .iter()
            .map(|variable| variable.entries.iter().map(|&(row, value)| (row.index(), value)));
        compress(columns, self.rows.len()).transpose_into()
    }
}

/// A matrix stored by row. Each row's indices must rise, and be less than `width`.
pub(crate) fn compress<Index: SpIndex>(
    rows: impl Iterator<Item = impl Iterator<Item = (usize, f64)>>,
    width: usize,
) -> CsMatI<f64, Index, usize> {
    let (mut starts, mut entries) = (vec![0], (Vec::new(), Vec::new()));
    for row in rows {
        entries.extend(row.map(|(index, value)| (Index::from_usize(index), value)));
        starts.push(entries.0.len());
    }
    CsMatI::new((starts.len() - 1, width), starts, entries.0, entries.1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rows (1, 0, 2) and (0, 0, `last`), with a 0 stored in the first.
    fn by_row(last: f64) -> CsMat<f64> {
        CsMat::new((2, 3), vec![0, 3, 4], vec![0, 1, 2, 2], vec![1.0, 0.0, 2.0, last])
    }

    fn model_of(matrix: &CsMat<f64>, columns: usize, rows: usize) -> Result<Model, Error> {
        Model::from_matrix(matrix.view(), vec![Variable::binary(); columns], vec![(-1e20, 2.0); rows])
    }

    #[test]
    fn either_storage_gives_the_model_that_its_rows_would() {
        let mut expected = Model::new();
        let [x, _, z] = [(); 3].map(|()| expected.add_column(Variable::binary()));
        expected.add_row((x + 2.0 * z).at_most(2.0));
        expected.add_row((-3.0 * z).at_most(2.0));
        for matrix in [by_row(-3.0), by_row(-3.0).to_csc()] {
            assert_eq!(model_of(&matrix, 3, 2).unwrap(), expected);
        }
        let given_back = CsMat::new_csc((2, 3), vec![0, 1, 1, 3], vec![0, 0, 1], vec![1.0, 2.0, -3.0]);
        assert_eq!(expected.to_matrix().unwrap(), given_back);
    }

    #[test]
    fn a_variables_own_entries_are_added() {
        let own = Variable::free().in_rows([(Row::at(0), -2.0), (Row::at(1), 1.0)]);
        let columns = [Variable::free(), Variable::free(), own];
        let model = Model::from_matrix(by_row(4.0).view(), columns, [(0.0, 1.0); 2]).unwrap();
        assert!(model.entries(crate::Column::at(2)).eq([(Row::at(1), 5.0)]));
    }

    #[test]
    fn a_matrix_may_have_no_rows_or_no_columns() {
        for (rows, columns) in [(0, 0), (0, 2), (2, 0)] {
            let model = model_of(&CsMat::zero((rows, columns)), columns, rows).unwrap();
            assert_eq!(model.to_matrix().unwrap().shape(), (rows, columns));
        }
    }

    #[test]
    fn what_has_no_meaning_is_an_error() {
        let cause = |result: Result<Model, Error>| result.unwrap_err().to_string();
        assert!(cause(model_of(&by_row(1.0), 2, 2)).contains("is 2 × 3, but"));
        assert!(cause(model_of(&by_row(1.0), 3, 1)).ends_with("for 1 × 3"));
        assert!(cause(model_of(&by_row(f64::NAN), 3, 2)).ends_with("c2 has the coefficient NaN in row r1"));
        let mut model = Model::new();
        model.add_column(Variable::free().in_rows([(Row::at(0), 1.0)]));
        assert!(matches!(model.to_matrix(), Err(Error::InvalidModel(_))));
    }
}

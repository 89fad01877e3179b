//! What the targets for MPS and LP assert.

use ovenbird::solver::formats::{self, Format, ReadError};
use ovenbird::solver::{Model, Stop};

/// Bytes give a valid model or an error with a line. The model survives being written in either format.
pub fn check_model_file(bytes: &[u8], format: Format) {
    match formats::read(bytes, Some(format), &Stop::default()) {
        Ok(reading) => [Format::Mps, Format::Lp].into_iter().for_each(|to| round_trip(&reading.model, to)),
        Err(ReadError::Parse { line, cause, .. }) => assert!(line > 0 && !cause.is_empty()),
        Err(error) => assert!(bytes.starts_with(b"\x1f\x8b"), "only gzip fails without a line: {error}"),
    }
}

fn round_trip(model: &Model, format: Format) {
    let mut bytes = Vec::new();
    if let Err(error) = formats::write(model, format, &mut bytes) {
        return assert!(error.to_string().starts_with("MPS cannot state"), "{error}");
    }
    let text = String::from_utf8_lossy(&bytes);
    let back = formats::read(&bytes[..], None, &Stop::default());
    let back = back.unwrap_or_else(|error| panic!("{error} in\n{text}"));
    assert_eq!(back.warnings, [""; 0], "in\n{text}");
    let outline = |model: &Model| (model.sense(), model.offset(), model.rows().len(), model.columns().len());
    assert_eq!(outline(model), outline(&back.model), "in\n{text}");
    for column in model.columns() {
        let [before, after] = [model, &back.model].map(|model| {
            (
                model.cost(column),
                model.bounds(column),
                model.is_integer(column),
                Vec::from_iter(model.entries(column)),
            )
        });
        assert_eq!(before, after, "in\n{text}");
    }
    for row in model.rows() {
        let (before, after) = (model.row_bounds(row), back.model.row_bounds(row));
        let is_rounded_range = format == Format::Mps
            && (before.0 == after.0 && is_near(before.1, after.1)
                || before.1 == after.1 && is_near(before.0, after.0));
        assert!(before == after || is_rounded_range, "{before:?} became {after:?} in\n{text}");
    }
}

/// MPS states the far side of a row as a sum, which may be off by a rounding of each term.
fn is_near(before: f64, after: f64) -> bool {
    (before - after).abs() <= 2.0 * f64::EPSILON * before.abs()
}

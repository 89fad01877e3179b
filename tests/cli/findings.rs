//! Inputs that broke what the fuzz targets assert.

use crate::support::Desk;

#[test]
fn a_range_that_would_read_as_infinite_is_not_written() {
    let desk = Desk::with("model.lp", "min\n x\nst\n r: -9e19 <= x <= 9e19\nend");
    desk.run("mip model.lp --write model.mps").exits(1).says(&["row r", "1e20 or more apart"]);
    assert_eq!(desk.file_names(), ["model.lp"]);
}

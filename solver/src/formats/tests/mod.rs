//! Round trips, the conventions of each format, and refusals.

mod dialects;
mod logical;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::{Column, Sense, Variable, weighted_sum};

const INF: f64 = f64::INFINITY;

fn parse(text: &str) -> Reading {
    read(text.as_bytes(), None, &Stop::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn refusal(text: &str) -> String {
    read(text.as_bytes(), None, &Stop::default()).expect_err(text).to_string()
}

fn written(model: &Model, format: Format) -> String {
    let mut bytes = Vec::new();
    write(model, format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn column_bounds(model: &Model) -> Vec<(f64, f64)> {
    model.columns().map(|column| model.bounds(column)).collect()
}

fn row_bounds(model: &Model) -> Vec<(f64, f64)> {
    model.rows().map(|row| model.row_bounds(row)).collect()
}

fn without_names(mut model: Model) -> Model {
    model.columns.iter_mut().for_each(|variable| variable.name = None);
    model.rows.iter_mut().for_each(|row| row.name = None);
    model
}

fn numbers() -> impl Strategy<Value = f64> {
    prop_oneof![
        (-3..=3).prop_map(f64::from),
        -10.0..10.0,
        (-1.0..1.0, -30..19).prop_map(|(digits, power): (f64, i32)| digits * 10_f64.powi(power)),
    ]
}

fn names() -> impl Strategy<Value = String> {
    prop_oneof![
        "[ -~é]{0,4}",
        "(end|st|RHS|ROWS|BND|obj|inf|free|e1|bin|S1|max|nan|'MARKER'|x|x_1|x_2|x#upper|x{300})",
    ]
}

/// Models with any name and number. Rows with two bounds take eighths, for which a range in MPS is exact.
fn models() -> impl Strategy<Value = Model> {
    let bound = |infinite: f64| prop_oneof![Just(infinite), Just(0.0), Just(1.0), numbers()];
    let column = (bound(-INF), bound(INF), numbers(), any::<bool>(), names());
    let sides = prop_oneof![
        numbers().prop_map(|side| (side, side)),
        bound(-INF).prop_map(|side| (side, INF)),
        numbers().prop_map(|side| (-INF, side)),
        (-99..99, 1..99).prop_map(|(low, width)| (f64::from(low) / 8.0, f64::from(low + width) / 8.0)),
    ];
    let row = (sides, prop::collection::vec(numbers(), 0..12), names());
    let parts =
        (prop::collection::vec(column, 0..12), prop::collection::vec(row, 0..6), numbers(), any::<bool>());
    parts.prop_map(|(columns, rows, offset, maximise)| {
        let mut model = Model::new();
        (model.offset, model.sense) = (offset, if maximise { Sense::Maximise } else { Sense::Minimise });
        for (lower, upper, cost, integer, name) in columns {
            model.add_column(Variable {
                integer,
                ..Variable::continuous(lower, upper).cost(cost).named(name)
            });
        }
        for ((lower, upper), values, name) in rows {
            model.add_row(weighted_sum(model.columns().zip(values)).between(lower, upper).named(name));
        }
        model
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_written_model_reads_back_the_same(model in models()) {
        for format in [Format::Mps, Format::Lp] {
            let first = parse(&written(&model, format));
            prop_assert_eq!(&first.warnings, &[""; 0]);
            prop_assert_eq!(without_names(first.model.clone()), without_names(model.clone()));
            // The names are safe now, so they survive too.
            prop_assert_eq!(parse(&written(&first.model, format)).model, first.model);
        }
    }

    #[test]
    fn damaged_text_gives_an_error_or_a_valid_model(
        model in models(), place: prop::sample::Index, cut in 0..12_usize, patch in "[ -~é\n]{0,3}|inf|1e999|nan",
    ) {
        for format in [Format::Mps, Format::Lp] {
            let mut bytes = written(&model, format).into_bytes();
            let start = place.index(bytes.len());
            bytes.splice(start..(start + cut).min(bytes.len()), patch.bytes());
            if let Ok(reading) = read(&bytes[..], Some(format), &Stop::default()) {
                prop_assert_eq!(reading.model.validate(), Ok(()));
            }
        }
    }
}

#[test]
fn mps_follows_the_usual_conventions() {
    let text = "NAME\nOBJSENSE MAX\nROWS\n N gain\n N spare\n E up\n E down\n L most\n G least\nCOLUMNS\n \
        m 'MARKER' 'INTORG'\n a gain 1.5D1 up 1\n b down 1 $ remark\n m 'MARKER' 'INTEND'\n c most 1 spare 9\n\
        RHS\nRHS gain 7 up 1\n down 1 most 1\n least 1\nRANGES\n r up 2 down -2\n r most -2 least 2\n\
        BOUNDS\n LO b 2\n MI set c\n UP set c 1e20\nENDATA";
    let Reading { model, warnings } = parse(text);
    assert_eq!((model.sense(), model.offset(), model.cost(Column::at(0))), (Sense::Maximise, -7.0, 15.0));
    assert_eq!(row_bounds(&model), [(1.0, 3.0), (-1.0, 1.0), (-1.0, 1.0), (1.0, 3.0)]);
    assert_eq!(column_bounds(&model), [(0.0, 1.0), (2.0, INF), (-INF, INF)]);
    assert_eq!(warnings, ["line 5: `spare` and later N rows but the objective are left out"]);
}

#[test]
fn the_first_of_several_sets_stands() {
    let text = "ROWS\n N c\n L r\nCOLUMNS\n x r 1\nRHS\n a r 1\n b r 2\nBOUNDS\n FX a x 3\n FX b x 4\nENDATA";
    let Reading { model, warnings } = parse(text);
    assert_eq!((row_bounds(&model), column_bounds(&model)), (vec![(-INF, 1.0)], vec![(3.0, 3.0)]));
    assert_eq!(warnings.len(), 4, "{warnings:?}");
}

#[test]
fn fixed_mps_has_blank_names_and_names_with_spaces() {
    let text = [
        "ROWS",
        " N  COST      $ in pence",
        " G  ROW 1",
        "COLUMNS",
        "    COL 1     COST               2.5",
        "              ROW 1               4.   $ remark",
        "RHS",
        "              ROW 1                8",
        "BOUNDS",
        " UP           COL 1                3",
        "ENDATA",
    ];
    let mut expected = Model::new();
    let column = expected.add_column(Variable::continuous(0.0, 3.0).cost(2.5).named("COL 1"));
    expected.add_row((4.0 * column).at_least(8.0).named("ROW 1"));
    assert_eq!(parse(&text.join("\r\n")).model, expected);
}

#[test]
fn written_mps_with_short_names_keeps_to_the_fixed_columns() {
    let text =
        "max 2 a_b + c + 1\nst\n r: 1 <= a_b + 0.125 c <= 4\n s: a_b >= -1\nbounds\n c free\nbin a_b\nend";
    let mut model = parse(text).model;
    // A space in a name leaves only the fixed reading.
    let spaced = written(&model, Format::Mps).replace("a_b", "a b");
    model.columns[0].name = Some("a b".into());
    assert_eq!(parse(&spaced).model, model);
}

#[test]
fn lp_keeps_constants_ranges_and_keywords_used_as_names() {
    let text = "max: 2x + 3 * y[1] - x + 4\nst\n end: x - 1 >= 2\n -2 <= x - y[1] + 1 <= 5\n 3 >= 2e\n\
        bounds\n -inf <= x <= 9\n y[1] free\n 2 >= e\nbin e\nsemi-continuous\nend";
    let model = parse(text).model;
    assert_eq!((model.sense(), model.offset(), model.cost(Column::at(0))), (Sense::Maximise, 4.0, 1.0));
    assert_eq!(row_bounds(&model), [(3.0, INF), (-3.0, 4.0), (-INF, 3.0)]);
    assert_eq!(column_bounds(&model), [(-INF, 9.0), (-INF, INF), (0.0, 1.0)]);
}

#[test]
fn errors_give_the_line_and_the_cause() {
    let mps = |rest: &str| format!("ROWS\n N c\n L r\nCOLUMNS\n x c 1 r 1\n{rest}");
    let lp = |rest: &str| format!("min\n x\nst\n{rest}\nend");
    let cases = [
        (mps(" y r 1,5\nENDATA"), "line 6: `1,5` is not a number"),
        (mps(" y s 1\nENDATA"), "line 6: row `s` is not in ROWS"),
        (mps(" x r 2\nENDATA"), "line 6: column `x` has two entries in row `r`"),
        (mps("BOUNDS\n UP b 1\nENDATA"), "line 7: column `b` is not in COLUMNS"),
        (mps("QUADOBJ\n x x 1\nENDATA"), "line 7: quadratic terms are not supported"),
        (mps("ENDATA\nNAME\nQMATRIX\n x x 1\nENDATA"), "line 8: quadratic terms are not supported"),
        (mps("SOS\n x 1\nENDATA"), "line 7: expected S1 or S2"),
        (mps("SOS\n S1 s\n y 1\nENDATA"), "line 8: column `y` is not in COLUMNS"),
        (mps("SOS\n S1 s\n t x 1\nENDATA"), "line 8: expected a column of the set above"),
        (mps("ENDATA\nSOS\n S1 s"), "line 7: these constraints must come before ENDATA"),
        (mps(" S1 s 'MARKER' 'SOSORG'\nENDATA"), "line 6: special ordered sets between markers"),
        (mps("INDICATORS\n IF r x 1\nENDATA"), "line 7: the indicator's column `x` is not binary"),
        (mps("INDICATORS\n IF c x 1\nENDATA"), "line 7: row `c` is an N row"),
        (mps("INDICATORS\n IF r x 1\n IF r x 0\nENDATA"), "line 8: row `r` has an indicator already"),
        (mps(""), "line 5: the file ends without ENDATA"),
        (lp("x + [ x ^ 2 ] <= 1"), "line 4: quadratic terms are not supported"),
        (lp("x * x <= 1"), "line 4: quadratic terms are not supported"),
        (lp("y = 1 -> x <= 1"), "line 4: the indicator's column `y` is not binary"),
        (lp("y = 2 -> x <= 1"), "line 4: an indicator's column must be compared with 0 or 1, not 2"),
        (lp("y >= 1 -> x <= 1"), "line 4: expected `column = 0` or `column = 1`"),
        (lp("y = 1 <-> x <= 1"), "line 4: indicators that hold both ways are not supported"),
        (lp("sos\n s: S3:: x:1"), "line 5: expected S1:: or S2::, found `S3`"),
        (lp("sos\n s: S1:: x:1 x:2"), "line 5: the set has column `x` twice"),
        (lp("x + inf <= 1"), "line 4: `inf` cannot be a constant; if it is a column, write `1 inf`"),
        (lp("x y <= 1"), "line 4: expected <=, >= or =, found `y`"),
        (lp("1.2.3 x <= 1"), "line 4: `1.2.3` is not a number"),
        (lp("x >= 2 + y\n - x <= 1"), "line 4: expected a new line after the right-hand side"),
    ];
    for (text, message) in cases {
        assert!(refusal(&text).starts_with(message), "{} for\n{text}", refusal(&text));
    }
}

#[test]
fn gzip_is_recognised_and_damage_to_it_reported() {
    let text = "min\n x\nst\n r: x >= 1\nend";
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    let zipped = encoder.finish().unwrap();
    assert_eq!(read(&zipped[..], None, &Stop::default()).unwrap().model, parse(text).model);
    let error = read(&zipped[..zipped.len() - 9], None, &Stop::default()).unwrap_err();
    assert!(error.to_string().starts_with("damaged gzip data"), "{error}");
}

#[test]
fn utf16_no_break_spaces_and_bare_carriage_returns_read_as_the_plain_file() {
    let model = parse("Minimize\n x + 2 y\nSubject To\n room: x + y >= 4\nEnd\n").model;
    for text in [Format::Mps, Format::Lp].map(|format| written(&model, format)) {
        let marked = format!("\u{feff}{text}");
        let wide = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(bytes));
        let [returns, spaces] =
            [('\n', "\r"), (' ', "\u{a0}")].map(|(old, new)| text.replace(old, new).into_bytes());
        for bytes in [wide(u16::to_le_bytes), wide(u16::to_be_bytes), returns, spaces] {
            assert_eq!(read(&bytes[..], None, &Stop::default()).unwrap().model, parse(&text).model);
        }
    }
}

#[test]
fn reading_heeds_the_stop() {
    let stop = Stop::default();
    stop.interrupt();
    for text in [format!("min {}", "+ x ".repeat(20_000)), format!("ROWS{}", "\n".repeat(20_000))] {
        assert!(matches!(read(text.as_bytes(), None, &stop), Err(ReadError::Stopped)));
    }
}

//! Semi-continuous columns, ordered sets, indicators and lazy rows, in both formats.

use super::{INF, parse, without_names, written};
use crate::formats::Format;
use crate::support::logical::LogicalProgram;
use crate::support::seeds;
use crate::{Column, Model, Variable};

fn bare(model: Model) -> Model {
    let mut model = without_names(model);
    model.logical.indicators.iter_mut().for_each(|indicator| indicator.row.name = None);
    model
}

#[test]
fn they_read_back_the_same() {
    for seed in seeds(300) {
        let mut model = LogicalProgram::random(seed, 6).model;
        if seed % 2 == 0 {
            model.add_lazy_row((Column::at(0) - Column::at(1)).between(-1.0, 2.0));
        }
        for format in [Format::Mps, Format::Lp] {
            let reading = parse(&written(&model, format));
            assert_eq!((bare(reading.model), reading.warnings), (model.clone(), vec![]), "seed {seed}");
        }
    }
}

#[test]
fn bounds_set_later_narrow_a_semi_continuous_column() {
    let cases =
        [((-3.0, 9.0), (0.0, 9.0), true), ((1.0, 9.0), (2.0, 9.0), false), ((0.0, 1.0), (0.0, 0.0), false)];
    for ((lower, upper), bounds, is_semi_continuous) in cases {
        let mut model = Model::new();
        let column = model.add_column(Variable::continuous(2.0, 5.0));
        model.make_semi_continuous(column);
        model.set_bounds(column, lower, upper);
        for format in [Format::Mps, Format::Lp] {
            let read = parse(&written(&model, format)).model;
            assert_eq!((read.bounds(column), !read.is_lp()), (bounds, is_semi_continuous));
            assert!(!read.is_feasible(&[1.5]));
        }
    }
}

#[test]
fn each_spelling_gives_the_same_model() {
    let mut expected = Model::new();
    let [x, y] =
        [Variable::continuous(2.0, INF), Variable::integer(1.0, 4.0)].map(|each| expected.add_column(each));
    let on = expected.add_column(Variable::binary());
    [x, y].into_iter().for_each(|column| expected.make_semi_continuous(column));
    expected.add_row((x + y + on).at_least(1.0));
    expected.add_lazy_row((x - y).at_most(3.0));
    expected.add_indicator(on, false, (1.0 * y).at_most(2.0));
    expected.add_sos2([y, x, on]);

    let lp = |among_rows: &str, last: &str| {
        format!(
            "min\n 0 x + 0 y + 0 S1\nst\n S1 = 0 -> y <= 2\n{among_rows}\n r: 1 <= x + y + S1\nLazy Constraints\n \
            x - y <= 3\nbounds\n x >= 2\n 1 <= y <= 4\ngen\n y\nbin\n S1\nsemis\n x y\n{last}\nend"
        )
    };
    let mps = |bounds: &str, set: &str| {
        format!(
            "ROWS\n N c\n L i\n G r\nLAZYCONS\n L l\nCOLUMNS\n x r 1 l 1\n y r 1 l -1\n y i 1\n S1 r 1\nRHS\n b r 1 l 3\n \
            b i 2\nBOUNDS\n BV b S1\n LO b x 2\n LO b y 1\n{bounds}\n{set}\nINDICATORS\n IF i S1 0\nENDATA"
        )
    };
    let bounds = " SC b x 1e30\n SI b y 4";
    let texts = [
        lp("", "SOS\n s: S2:: x:2 y:-1 S1:3"),
        lp("", "sos\nS2:: \n y: 1\n x: 2\n S1: 3"),
        lp("", "SOS\n s: s2 :: y : 1, x : 2, S1 : 3"),
        lp(" s: S2:: y:1 x:2\n S1:3", ""),
        mps(bounds, "SOS\n S2 s\n x 2\n y 1\n S1 3"),
        mps(" SC b x\n UI b y 4\n SC b y 4", "SOS\n S2 SOS s 1\n s y 1\n s x 2\n s S1 3"),
        mps(bounds, "SOS\n S2 SOS\n y:1\n x:2\n S1:3"),
        mps(bounds, "SETS\n S2 S1\n S1 y 1\n S1 x 2\n S1 S1 3"),
    ];
    for text in texts {
        let reading = parse(&text);
        assert_eq!((bare(reading.model), reading.warnings), (expected.clone(), vec![]), "{text}");
    }
}

#[test]
fn what_may_be_a_slip_gets_a_warning() {
    let ties = parse("min\n x + y + z\nsos\n S2:: x:1 y:1 w:2\nend").warnings;
    assert!(ties[0].contains("`w` occurs nowhere before") && ties[1].contains("equal weights"), "{ties:?}");
    let zero = parse("ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n SC b x 0\nENDATA").warnings;
    assert_eq!(zero, ["line 6: column `x` gets the upper bound 0: write 1e30 for none"]);
}

//! Models whose numbers lie far apart.

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::formats::{Format, read};
use crate::mip::Search;
use crate::mip::problem::{Fit, fit};
use crate::support::seeds;
use crate::{Model, Options, Status, Stop, Variable, weighted_sum};

/// With and without presolve, the search must end at a sound point of this value.
fn assert_optimum(text: &str, start: Option<&[f64]>, optimum: f64, tolerance: f64) {
    let model = read(text.as_bytes(), Some(Format::Lp), &Stop::default()).unwrap().model;
    for presolve in [true, false] {
        let options = Options { presolve, ..Options::default() };
        let search = Search { start: start.map(<[f64]>::to_vec), ..Search::new(&model, &options) };
        let outcome = search.run().unwrap();
        assert_eq!(outcome.status, Status::Optimal, "presolve {presolve}");
        assert!(
            (outcome.value.unwrap() - optimum).abs() <= tolerance,
            "{:?}, presolve {presolve}",
            outcome.value
        );
        assert_ne!(fit(&model, &outcome.point.unwrap()), Fit::Broken);
    }
}

#[test]
fn a_point_from_before_presolve_may_lie_between_two_steps() {
    let large_step = "Minimize\n 1000000 x + 1000000 z + y\nSubject To\n 2 x + 5 z >= 17\n 5 x + 2 z >= 17\n\
                      Bounds\n y <= 100\nGeneral\n x y z\nEnd";
    assert_optimum(large_step, Some(&[3.0, 3.0, 90.0]), 6e6, 0.0);
    let no_costs_left = "Minimize\n 0.00001 x + 0.00002 y\nSubject To\n x + y >= 1\n\
                         Bounds\n x <= 3\n y <= 3\nGeneral\n x y\nEnd";
    assert_optimum(no_costs_left, Some(&[3.0, 3.0]), 1e-5, 0.0);
}

/// Covering with costs in the millions, and columns with small costs that a restart may take away.
fn ranked_costs(seed: u64) -> Model {
    let (mut random, mut model) = (Xoshiro256PlusPlus::seed_from_u64(seed), Model::new());
    let mut number = |most: u32| f64::from(random.random_range(1..=most));
    let dear: Vec<_> = (0..16).map(|_| model.add_column(Variable::binary().cost(1e6 * number(20)))).collect();
    for _ in 0..4 {
        model.add_row(weighted_sum(dear.iter().map(|&column| (column, number(40)))).at_least(100.0));
    }
    for _ in 0..3 {
        let cheap = model.add_column(Variable::binary().cost(number(9)));
        let [first, second] = [(); 2].map(|()| dear[number(16) as usize - 1]);
        model.add_row((first + second + cheap).at_least(1.0));
    }
    model
}

#[test]
fn small_costs_count_beside_large_ones() {
    for seed in seeds(300) {
        let model = ranked_costs(seed);
        let [presolved, plain] = [true, false].map(|presolve| {
            let options = Options { presolve, ..Options::default() };
            let start = vec![1.0; model.columns().len()];
            Search::new(&model, &options).start(start).run().unwrap().value
        });
        assert_eq!(presolved, plain, "seed {seed}");
    }
}

#[test]
fn substitution_keeps_the_digits_of_other_rows() {
    let model = |link: &str, cap: &str, least: u32, integers: &str| {
        format!(
            "Minimize\n - z\nSubject To\n {link}\n {cap}\n\
             Bounds\n x <= 1\n y <= 1000\n {least} <= z <= 100\nGeneral\n {integers}\nEnd"
        )
    };
    for least in [0, 3] {
        let text = model("x - 1000000000 y = -2000000000", "1000000000 x + z <= 7", least, "x y z");
        assert_optimum(&text, None, -7.0, 0.0);
    }
    let link = "x - 500000 y = -355499999";
    assert_optimum(&model(link, "900000 x + z <= 900006.03", 0, "x y"), None, -6.03, 1e-6);
    assert_optimum(&model(link, "900000 x + z <= 900006.97", 0, "x y z"), None, -6.0, 0.0);
}

#[test]
fn an_error_that_one_row_allows_does_not_make_another_infeasible() {
    // a = 982, b = c = d = 1, e = -2 and f = 4 is the one point. Solving the first row for f loses five digits.
    let text = "Minimize\n a + 7 b - 3 c + 4 d + 4 e - 4 f\nSubject To\n\
                400000 a - 7 d + 0.007 f = 392799993.028\n 3 a - 5 d = 2941\n -0.005 b + 0.009 d = 0.004\n\
                4 b + 0.8 c - 0.001 e = 4.802\n 0.00004 a + 400000 b + 9 f <= 400036.03928\n e <= -2\n e >= -2\n\
                Bounds\n a <= 10000\n b <= 1000\n -5 <= d <= 1e9\n -5 <= e <= 1000\nGeneral\n b e\nEnd";
    assert_optimum(text, None, 966.0, 1e-2);
}

#[test]
fn round_off_does_not_tie_a_column_to_a_binary() {
    // Probing finds that s is 0 for either value of d, but for the last digit.
    let text = "Minimize\n - 4 a + 0.175 s - 1.5 b - 1.25 c - 2 d\nSubject To\n - a - c + d <= -1\n\
                - 0.06999999999999999 s + 0.2 b + 0.2 d = 0.2\n\
                - 0.30000000000000004 a - 0.21000000000000002 s + 0.30000000000000004 c \
                + 0.30000000000000004 d = 0.3\nBounds\n b <= 2\nBinaries\n a c d\nGenerals\n b\nEnd";
    assert_optimum(text, None, -7.25, 1e-9);
}

#[test]
fn changes_of_variable_come_to_an_end() {
    let text = "Minimize\n 4 a - 3 b - 1.25 c\nSubject To\n 0.9 a - 0.4 b + 0.8 c = -0.8\n 7 a - 2 b + 9 c = -9\n\
                14 a + 4 b + 18 c <= -18\n - 7 a - 2 b - 8 c = 8\n\
                Bounds\n -inf <= b <= 1\n -inf <= c <= 1\nGenerals\n a b c\nEnd";
    assert_optimum(text, None, 1.25, 1e-9);
}

#[test]
fn tiny_costs_count_on_columns_that_go_far() {
    let text = "Minimize\n w - 1e-10 x - 1e-10 y\nSubject To\n x - 2 y + w <= 1e9\n y - 0.25 x - w <= 1e9\n\
                2 w + 3 v >= 4\nBounds\n v <= 1\nGeneral\n w v\nEnd";
    assert_optimum(text, None, 0.15, 1e-6);
}

#[test]
fn the_node_limit_ends_a_search_that_tightens_unbounded_integers_for_ever() {
    // r1 and r4 make an even number odd, which each probe shows only for the next value.
    let text = "Minimize
 obj: + 0 c0 + 0 c1 + 0 c2 + c3 - 6 c4 + 0 c5 + 3 c6 + 0 c7
Subject To
 r0: - 47.949999999999996 c0 + 13.7 c5 - 41.099999999999994 c7 = -383.59999999999997
 r1: - 2 c2 - 2.333333333333333 c4 - 1.6666666666666665 c6 = 4
 r2: + 0.63 c0 + 0.54 c7 >= 4.455
 r3: + 0.036 c1 - 0.009 c3 - 0.009 c5 + 0.027000000000000003 c7 = 0.198
 r4: + c4 + c6 = 1
 r5: - 4 c3 - 4 c5 >= 5.5
 r6: + 0 c0 >= -0.8333333333333333
 r7: + 0 c0 <= 1.3333333333333333
Bounds
 c0 >= 4
 c1 >= 1
 c2 >= -4
 -inf <= c3 <= 1
 -inf <= c4 <= 1
 c5 >= -2
 c7 >= 2
Generals
 c0 c1 c2 c4 c6 c7
End";
    let model = read(text.as_bytes(), Some(Format::Lp), &Stop::default()).unwrap().model;
    let options = Options { presolve: false, node_limit: Some(5), ..Options::default() };
    assert_eq!(Search::new(&model, &options).run().unwrap().status, Status::Unknown);
}

#[test]
fn terms_that_cancel_within_a_pattern_leave_no_coefficient() {
    let join = |line: &dyn Fn(usize) -> String| (0..3).map(line).collect::<String>();
    let text = format!(
        "Maximize\n{}\nSubject To\n{} shared:{} <= 0\nBinary\n{}\nEnd",
        join(&|k| format!(" + 10 c{k} - 3 a{k} - 4 b{k} - d{k} - 2 e{k}")),
        join(&|k| format!(" 2 c{k} - a{k} - b{k} - d{k} - e{k} <= 0\n")),
        join(&|k| format!(" + 0.1 a{k} + 0.2 b{k} - 0.3 c{k} + 0.25001 d{k} + 0.22 e{k}")),
        join(&|k| format!(" a{k} b{k} c{k} d{k} e{k}")),
    );
    assert_optimum(&text, None, 9.0, 0.0);
}

#[test]
fn a_small_slope_along_a_lattice_counts_beside_large_costs() {
    // The solutions have x − y = k and y = 40000003 k − 1, and cost 1 − k. The bounds allow k = 3.
    let text = "Minimize\n 40000002 x - 40000003 y\nSubject To\n 40000003 x - 40000004 y = 1\n\
                Bounds\n x <= 130000000\n y <= 130000000\nGeneral\n x y\nEnd";
    let model = read(text.as_bytes(), Some(Format::Lp), &Stop::default()).unwrap().model;
    let outcome = Search::new(&model, &Options::default()).run().unwrap();
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(-2.0)));
}

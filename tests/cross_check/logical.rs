//! Semi-continuous columns, ordered sets and indicators, against HiGHS on each case that they allow.

use ovenbird::solver::{Model, Options, solve};

use crate::highs;
use crate::support::checks::Answer;
use crate::support::logical::LogicalProgram;
use crate::support::program::Program;
use crate::support::{expect, seeds};

fn answer(model: &Model) -> Answer {
    Answer::of(&solve(model, &Options::default()).unwrap()).unwrap()
}

#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn logical_constraints_agree_with_highs_on_their_cases() {
    for seed in seeds(60) {
        let program = LogicalProgram::random(seed, 12);
        let reference = program.answer(|case| {
            let found = answer(case);
            expect(highs::confirms(case, found, seed), seed, case);
            found
        });
        expect(answer(&program.model).agrees_with(reference), seed, &program.model);
    }
}

/// HiGHS takes these itself if they are positive and bounded, which also tests how they are written.
#[test]
#[ignore = "needs HiGHS: run tests/run"]
fn semi_continuous_columns_agree_with_highs() {
    for seed in seeds(100) {
        let mut model = Program::random(seed, 15, true).model(0);
        for column in model.columns().step_by(2) {
            let (lower, upper) = model.bounds(column);
            if lower >= 0.0 && (2.0..100.0).contains(&upper) {
                model.set_bounds(column, 2.0, upper);
                model.make_semi_continuous(column);
            }
        }
        expect(highs::confirms(&model, answer(&model), seed), seed, &model);
    }
}

//! Proximity search where it leans on ejection: a time-indexed model, with few nonzeros in a point.

use crate::mip::Search;
use crate::{Expression, Model, Options, Row, Status, Variable, sum};

#[test]
fn proximity_search_sorts_jobs_that_start_in_the_worst_order() {
    let (times, weights): (Vec<usize>, Vec<usize>) =
        (0..14).map(|job| (1 + job * 5 % 3, 1 + job * 7 % 11)).unzip();
    let mut by_smiths_rule: Vec<usize> = (0..times.len()).collect();
    by_smiths_rule.sort_by(|&a, &b| (weights[b] * times[a]).cmp(&(weights[a] * times[b])));
    let horizon: usize = times.iter().sum();
    let mut model = Model::new();
    (0..horizon).for_each(|_| _ = model.add_row(Expression::default().at_most(1.0)));
    let (mut start, mut clock, mut optimum) = (Vec::new(), 0, 0);
    for job in by_smiths_rule {
        clock += times[job];
        optimum += weights[job] * clock;
        let column_ending_at = |end: usize| {
            start.push(f64::from(end - times[job] == horizon - clock));
            let periods = (end - times[job]..end).map(|period| (Row::at(period), 1.0));
            model.add_column(Variable::binary().cost((weights[job] * end) as f64).in_rows(periods))
        };
        let ends: Vec<_> = (times[job]..=horizon).map(column_ending_at).collect();
        model.add_row(sum(&ends).equals(1.0));
    }
    assert!(model.is_feasible(&start));
    let outcome = Search::new(&model, &Options::default()).start(start).run_proximity().unwrap();
    assert_eq!((outcome.status, outcome.value), (Status::Optimal, Some(optimum as f64)));
}

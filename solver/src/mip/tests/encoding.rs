//! The clause search's encoding loses no point, and admits little else.

use super::random;
use crate::Stop;
use crate::cp::Answer;
use crate::mip::domain::{Bound, Domain, Inequalities, Reason};
use crate::mip::encoding::Encoding;
use crate::mip::problem::{Problem, minimising};
use crate::support::seeds;

#[test]
fn every_point_is_a_solution_up_to_its_own_objective() {
    let mut checked = 0;
    for seed in seeds(120) {
        let problem = Problem::new(minimising(&random::model(seed)));
        let inequalities = Inequalities::new(&problem);
        let domain = Domain::new(&problem.model, &inequalities);
        let encoding = Encoding::new(&problem, &domain);
        for point in random::feasible_points(&problem.model).into_iter().step_by(7) {
            let (mut domain, mut encoding) = (domain.clone(), encoding.clone());
            for &column in &problem.integers {
                for bound in [Bound::at_least, Bound::at_most] {
                    domain.impose(bound(column, point[column].round()), Reason::Given).unwrap();
                }
            }
            domain.commit();
            encoding.follow(&domain, None);
            let objective = problem.model.objective_at(&point) - problem.model.offset;
            encoding.limit_objective(objective);
            assert_eq!(encoding.solver.search(u64::MAX, &Stop::default()), Answer::Satisfied, "seed {seed}");
            if !problem.has_continuous() {
                encoding.limit_objective(objective - 1e-4);
                assert_eq!(
                    encoding.solver.search(u64::MAX, &Stop::default()),
                    Answer::Infeasible,
                    "seed {seed}"
                );
            }
            checked += 1;
        }
    }
    assert!(checked > 500, "{checked}");
}

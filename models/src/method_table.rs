//! The one table of methods, made of each problem's rows.

use crate::{Instance, Method, Problem, burn_in, family_batching, family_setups, flow_shop, general};

impl Method {
    /// The methods written for one kind of instance.
    pub fn of(problem: Problem) -> &'static [Self] {
        match problem {
            Problem::FamilyBatching => family_batching::METHODS,
            Problem::BurnIn => burn_in::METHODS,
            Problem::FamilySetups => family_setups::METHODS,
            Problem::FlowShop => flow_shop::METHODS,
            Problem::General => general::METHODS,
        }
    }

    /// The methods that apply to an instance: those of its kind, then the general ones.
    pub fn applicable(instance: &Instance) -> Vec<&'static Self> {
        let own = Self::of(instance.problem());
        let is_new = |method: &&Self| own.iter().all(|known| known.name() != method.name());
        let (all, used) = (own.iter().chain(general::METHODS.iter().filter(is_new)), instance.features());
        all.filter(|method| method.supports.contains(used)).collect()
    }
}

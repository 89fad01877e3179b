//! Switches for the rules by which an exact search drops parts of its space.
//!
//! Outside tests every rule is on, and the switches cost nothing. The audit turns rules off one by one, and makes
//! them too strong to show that it would notice.

/// The name of a dominance rule, a bound or a reduction. Its constant's comment gives the argument for it.
pub(crate) type PruningRule = &'static str;

/// Which rules a search applies. It is small enough to copy into a hot loop.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pruning {
    #[cfg(test)]
    pub(crate) off: Option<PruningRule>,
    #[cfg(test)]
    pub(crate) overdone: Option<PruningRule>,
}

#[cfg(not(test))]
impl Pruning {
    /// Whether the search may use the rule.
    pub(crate) const fn applies(self, _rule: PruningRule) -> bool {
        true
    }

    /// Whether the search must use a form of the rule that is too strong.
    pub(crate) const fn overdoes(self, _rule: PruningRule) -> bool {
        false
    }
}

#[cfg(test)]
impl Pruning {
    pub(crate) fn applies(self, rule: PruningRule) -> bool {
        self.off != Some(rule)
    }

    pub(crate) fn overdoes(self, rule: PruningRule) -> bool {
        self.overdone == Some(rule)
    }
}

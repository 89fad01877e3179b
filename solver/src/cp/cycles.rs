//! Finds lags that raise each other's bounds without end.
//!
//! As in Bellman and Ford's method, each term points to the term whose lag last raised it. Such a term is at most
//! its source plus the lag's length, and round a cycle this is strict for the lag that fired first, since its
//! source has risen since. So the lengths add up to more than 0, and the lags cannot all hold. Propagation alone
//! would find that out only when it met an upper bound, after as many rounds as the domain is wide.

use super::literal::Term;

/// A term on a cycle of `source`, among the first `terms`.
pub(super) fn find_cycle(terms: usize, source: impl Fn(Term) -> Option<Term>) -> Option<Term> {
    let mut reached_from = vec![None; terms];
    for start in (0..terms).map(Term::at) {
        for term in std::iter::successors(Some(start), |&term| source(term)) {
            match reached_from[term.index()] {
                None => reached_from[term.index()] = Some(start),
                Some(earlier) if earlier == start => return Some(term),
                Some(_) => break,
            }
        }
    }
    None
}

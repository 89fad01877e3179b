//! Finds names again after people and spreadsheets have retyped them.

use std::cell::OnceCell;

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;

use super::report::{Quoted, Report, Spot};
use crate::Quantity;

/// What is left of a name without its case, spacing, final full stop and leading zeros.
pub(super) fn folded(name: &str) -> String {
    let letters: String = name.nfkc().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
    match Quantity::parse_rounding(&letters) {
        Ok((number, false)) if !letters.contains('e') => number.to_string(),
        _ => letters.trim_end_matches('.').to_owned(),
    }
}

/// Distinct names, numbered as they first occur.
pub(super) struct Names<'a> {
    names: Vec<&'a str>,
    exact: FxHashMap<&'a str, usize>,
    /// For each folded name, the first that folds to it and any second. Few files need it.
    loose: OnceCell<FxHashMap<String, (usize, Option<usize>)>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(names: impl Iterator<Item = &'a str>) -> Self {
        let mut seen = FxHashSet::default();
        let names: Vec<&str> = names.filter(|&name| seen.insert(name)).collect();
        Self { exact: names.iter().copied().zip(0..).collect(), names, loose: OnceCell::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn get(&self, number: usize) -> &'a str {
        self.names[number]
    }

    fn loose(&self) -> &FxHashMap<String, (usize, Option<usize>)> {
        self.loose.get_or_init(|| {
            let mut loose = FxHashMap::default();
            for (index, name) in self.names.iter().enumerate() {
                loose
                    .entry(folded(name))
                    .and_modify(|alike: &mut (_, _)| alike.1 = Some(index))
                    .or_insert((index, None));
            }
            loose
        })
    }

    pub(super) fn exactly(&self, name: &str) -> Option<usize> {
        self.exact.get(name).copied()
    }

    /// The number of this name, or else of the only one that differs from it just in its typing.
    pub(super) fn find(&self, name: &str) -> Option<usize> {
        self.exactly(name).or_else(|| {
            self.loose().get(&folded(name)).filter(|alike| alike.1.is_none()).map(|alike| alike.0)
        })
    }

    /// As [`find`](Self::find), with a warning for the file's first name that is not exact.
    pub(super) fn resolve(&self, name: &str, spot: Spot<'_>, report: &mut Report) -> Option<usize> {
        let number = self.find(name)?;
        if self.names[number] != name {
            let (given, known) = (Quoted(name), Quoted(self.names[number]));
            let text =
                format_args!("{given} is taken for {known}; so is any name that differs only in its typing");
            report.warn_once("retyped", spot, text);
        }
        Some(number)
    }

    /// The known spelling of a name, or the name as it is if none is known.
    pub(super) fn respell<'n>(&self, name: &'n str, spot: Spot<'_>, report: &mut Report) -> &'n str
    where
        'a: 'n,
    {
        self.resolve(name, spot, report).map_or(name, |number| self.names[number])
    }

    /// Splits a cell that lists names. A known name is never split.
    pub(super) fn split<'t>(&self, cell: &'t str) -> Vec<&'t str> {
        let split = |text: &'t str, separators: &[char]| match self.exactly(text) {
            Some(_) => vec![text],
            None => text.split(separators).map(str::trim).filter(|part| !part.is_empty()).collect(),
        };
        let pieces = split(cell, &[';', '|', '\n']).into_iter().flat_map(|piece| split(piece, &[',']));
        let words_or_whole = |piece| {
            // Names often hold these, so they only part what are all known names.
            let words = split(piece, &[' ', '/', '+']);
            if words.iter().all(|word| self.find(word).is_some()) { words } else { vec![piece] }
        };
        pieces.flat_map(words_or_whole).collect()
    }

    /// Pairs of names that differ only in their typing.
    pub(super) fn look_alikes(&self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let mut pairs: Vec<_> =
            self.loose().values().filter_map(|&(first, second)| Some((first, second?))).collect();
        pairs.sort_unstable();
        pairs.into_iter().map(|(first, second)| (self.names[first], self.names[second]))
    }
}

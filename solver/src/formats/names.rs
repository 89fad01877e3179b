//! Names that other readers accept, each used once.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use crate::Model;

/// CPLEX and GLPK stop at 255 bytes; this leaves room for a suffix.
const LONGEST_NAME: usize = 230;

/// What a format allows in a name.
pub(super) struct Spelling {
    pub(super) allows: fn(char) -> bool,
    /// Whether a name of allowed characters would still be taken for something else.
    pub(super) is_reserved: fn(&str) -> bool,
}

impl Spelling {
    fn mend<'a>(&self, mut name: Cow<'a, str>) -> Cow<'a, str> {
        if name.len() > LONGEST_NAME || !name.chars().all(self.allows) {
            let mend =
                |character| if (self.allows)(character) && character.is_ascii() { character } else { '_' };
            name = name.chars().take(LONGEST_NAME).map(mend).collect();
        }
        if name.is_empty() || (self.is_reserved)(&name) { format!("_{name}").into() } else { name }
    }
}

/// The names under which a model is written.
pub(super) struct Names<'a> {
    pub(super) columns: Vec<Cow<'a, str>>,
    pub(super) rows: Vec<Cow<'a, str>>,
    pub(super) objective: Cow<'a, str>,
}

impl<'a> Names<'a> {
    pub(super) fn of(model: &'a Model, spelling: &Spelling) -> Self {
        let mut columns: Vec<_> =
            model.columns().map(|column| spelling.mend(model.column_name(column))).collect();
        let mut rows: Vec<_> = model.rows().map(|row| spelling.mend(model.row_name(row))).collect();
        rows.push("obj".into());
        make_distinct(&mut columns);
        make_distinct(&mut rows);
        let objective = rows.pop().unwrap_or_default();
        Self { columns, rows, objective }
    }
}

/// Gives every repeat of a name a suffix, and returns the places of those renamed.
pub(super) fn make_distinct(names: &mut [Cow<'_, str>]) -> Vec<usize> {
    let mut taken = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
    let repeats: Vec<usize> = (0..names.len()).filter(|&place| !taken.insert(&*names[place])).collect();
    // Names that end in different places differ from each other, so only the old ones can be in the way.
    let fresh_name = |&place: &usize| {
        let mut name = format!("{}_{place}", names[place]);
        while taken.contains(name.as_str()) {
            name = format!("{name}_{place}");
        }
        name
    };
    let fresh: Vec<String> = repeats.iter().map(fresh_name).collect();
    for (&place, name) in repeats.iter().zip(fresh) {
        names[place] = name.into();
    }
    repeats
}

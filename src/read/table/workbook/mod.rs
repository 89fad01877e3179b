//! The sheets of a workbook: xlsx, ods or xls.

mod archive;
mod format;
mod frame;
mod ods;
mod sheet;
mod xls;
mod xlsx;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

pub(in crate::read) use format::{NO_DATE, UNCALCULATED};
pub use frame::{Datum, Frame};
pub(in crate::read) use sheet::Sheet;

use super::heading::{Heading, Vocabulary};
use crate::read::report::{Quoted, listing};

/// Catches a panic, and shows no message for it. Those of other threads still reach the hook that was set before.
fn catch_quietly<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |details| {
            if !IS_QUIET.get() {
                usual(details);
            }
        }));
    });
    IS_QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(false);
    outcome.ok()
}

/// The sheets that have not been taken yet.
pub(in crate::read) struct Book(Vec<Sheet>);

impl Book {
    pub(in crate::read) fn read(bytes: &[u8]) -> Result<Self, String> {
        let read = || {
            if !bytes.starts_with(b"PK") {
                return xls::read(bytes);
            }
            let mut archive = archive::Archive::open(bytes)?;
            if archive.has("mimetype") { ods::read(&mut archive) } else { xlsx::read(bytes, &mut archive) }
        };
        // The workbook reader panics at some damage, such as a cell's address that overflows.
        catch_quietly(read).unwrap_or_else(|| Err(sheet::damaged("a", "it is damaged"))).map(Self)
    }

    /// Takes the sheet with one of these names, unless it is `spared` or the last that could hold the jobs.
    pub(in crate::read) fn take_named(&mut self, names: &[&str], spared: Option<&str>) -> Option<Sheet> {
        let is_sought = |sheet: &Sheet| {
            names.iter().any(|name| sheet.is_called(name))
                && !spared.is_some_and(|name| sheet.is_called(name))
        };
        let index = self.0.iter().position(is_sought)?;
        let has_other = (self.0.iter().enumerate())
            .any(|(other, sheet)| other != index && !sheet.is_hidden && !sheet.is_empty());
        has_other.then(|| self.0.remove(index))
    }

    /// The sheet asked for, or else the only one that holds the kind of table sought.
    ///
    /// It comes with the names of the others that have a heading of that kind.
    pub(super) fn choose(
        self,
        wanted: Option<&str>,
        vocabulary: &dyn Vocabulary,
    ) -> Result<(Sheet, Vec<String>), String> {
        let choices = listing(self.0.iter().map(|sheet| sheet.name.as_str()));
        let is_candidate = |sheet: &Sheet| wanted.map_or(!sheet.is_hidden, |name| sheet.is_called(name));
        let (mut suitable, mut others) = (Vec::new(), Vec::new());
        let mut best: Option<((bool, bool, usize), Sheet)> = None;
        for mut sheet in self.0.into_iter().filter(is_candidate) {
            if let Some(fault) = sheet.fault.take() {
                return Err(fault);
            }
            let heading = Heading::find(&mut sheet, vocabulary);
            sheet.rewind();
            let suits = vocabulary.suits(&heading.header.cells);
            suitable.extend(suits.then(|| sheet.name.clone()));
            others.extend((heading.score > 0).then(|| sheet.name.clone()));
            let is_named = suits && sheet.is_called(vocabulary.subject());
            let rank = (is_named, suits, heading.score + usize::from(!sheet.is_empty()));
            if best.as_ref().is_none_or(|(known, _)| rank > *known) {
                best = Some((rank, sheet));
            }
        }
        match best {
            None => Err(format!(
                "there is no sheet {}; give --sheet one of {choices}",
                Quoted(wanted.unwrap_or(""))
            )),
            Some(((false, ..), _)) if suitable.len() > 1 => Err(format!(
                "the sheets {} could each hold the {}; {}",
                listing(suitable.iter().map(String::as_str)),
                vocabulary.subject(),
                vocabulary.sheet_remedy()
            )),
            Some(((is_named, ..), sheet)) => {
                others.retain(|name| *name != sheet.name && !is_named);
                Ok((sheet, others))
            }
        }
    }
}

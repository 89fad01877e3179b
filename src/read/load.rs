//! Puts an instance together from its file, the other tables and the flags.

use std::fmt;
use std::path::{self, PathBuf};
use std::sync::Arc;

use super::draft::{Draft, Part};
use super::flags::InstanceFlags;
use super::jobs::{self, JobColumns};
use super::json::{self, Document};
use super::limits::MOST_MACHINES;
use super::names::Names;
use super::notation::NotationFlags;
use super::own::OwnColumns;
use super::recipes::{self, Recipes};
use super::report::{Message, Quoted, Report};
use super::source::{Content, Opened, Source};
use super::table::{Book, Sheet, Table, Vocabulary};
use super::{calendars, capacity, changeovers, lists, machines, settings, stages};
use crate::clock::Clock;
use crate::failure::Failure;
use crate::{Instance, Machine, Quantity};

/// The names of the sheets for machines, recipes, changeovers and down times.
const SHEETS: [&[&str]; 4] = [
    &["machines", "machine"],
    &["recipes", "recipe"],
    &["changeovers", "changeover"],
    &["down", "downtime", "down time", "downtimes"],
];

/// An instance, and what its files said besides: the clock, the units and the planner's own columns.
///
/// It comes from [`read`](crate::files::read) or from an [`Instance`], and is cheap to clone.
#[derive(Clone)]
pub struct Input {
    pub(crate) instance: Arc<Instance>,
    /// The heading of charts.
    pub(crate) title: String,
    pub(crate) messages: Vec<Message>,
    /// The files that it came from, which no result may replace.
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) clock: Clock,
    /// Of sizes and capacities, if a table names one.
    pub(crate) size_unit: Option<String>,
    pub(crate) own: Arc<OwnColumns>,
    /// What was assumed or merged, which the result repeats.
    pub(crate) remarks: Vec<String>,
    /// The flags for reading a schedule, with those of a sheet of settings.
    pub(super) notation: NotationFlags,
    /// The time of `--now`.
    pub(super) now: Option<Quantity>,
    /// Each name that a number format adds to, as its bare value and as it is shown.
    pub(super) formatted_names: Arc<[(String, String)]>,
}

impl From<Instance> for Input {
    fn from(instance: Instance) -> Self {
        Self {
            instance: Arc::new(instance),
            title: "Schedule".to_owned(),
            messages: Vec::new(),
            paths: Vec::new(),
            clock: Clock::default(),
            size_unit: None,
            own: Arc::default(),
            remarks: Vec::new(),
            notation: NotationFlags::default(),
            now: None,
            formatted_names: Arc::default(),
        }
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Input").field("instance", &self.instance).finish_non_exhaustive()
    }
}

/// Where a table other than that of the jobs is.
enum Side<'a> {
    File(&'a Source),
    /// With the name of its workbook.
    Sheet(&'a str, Box<Sheet>),
}

impl InstanceFlags {
    /// Reads an instance. The report has the notes and warnings, whether that fails or not.
    pub(crate) fn read(&self, source: &Source, report: &mut Report) -> Result<Input, Failure> {
        let Opened { name, content } = source.open(self.notation.encoding)?;
        let (mut flags, mut sheets) = (self.clone(), [const { None }; 4]);
        let main = match content {
            Content::Json(bytes) => Main::Json(Document::new(name.clone(), bytes, report)),
            Content::Workbook(bytes) => {
                let mut book = Book::read(&bytes).map_err(|cause| Failure::in_file(&name, cause))?;
                if let Some(sheet) = book.take_named(&["settings"], flags.sheet.as_deref()) {
                    flags = flags.or(settings::read(&name, sheet, report)?);
                }
                sheets = SHEETS.map(|names| {
                    book.take_named(names, flags.sheet.as_deref()).filter(|sheet| !sheet.is_empty())
                });
                Main::Book(book)
            }
            content => Main::Text(Opened { name: name.clone(), content }),
        };
        let mut sheets = sheets.into_iter();
        let sides = flags.tables().map(|path| {
            let sheet = sheets.next().flatten().map(|sheet| Side::Sheet(&name, Box::new(sheet)));
            path.map(Side::File).or(sheet)
        });
        let mut input = Loader { flags: &flags, report }.load(&name, main, sides)?;
        if let Some(name) = source.file_name() {
            input.title = name.to_string_lossy().into_owned();
        }
        let paths = flags.tables().into_iter().flatten().chain([source]).filter_map(Source::path);
        input.paths = paths.filter_map(|file| path::absolute(file).ok()).collect();
        Ok(input)
    }
}

/// The file with the jobs.
enum Main {
    Json(Document),
    Book(Book),
    Text(Opened),
}

struct Loader<'a> {
    flags: &'a InstanceFlags,
    report: &'a mut Report,
}

impl Loader<'_> {
    fn load(
        mut self,
        name: &str,
        main: Main,
        [machines, recipes, changeovers, down]: [Option<Side<'_>>; 4],
    ) -> Result<Input, Failure> {
        let flags = self.flags;
        let recipes = self
            .open(recipes, &recipes::COLUMNS)?
            .map(|table| Recipes::read(table, self.report))
            .transpose()?;
        let (mut draft, document) = self.jobs(name, main, recipes.as_ref())?;
        draft.objective = flags.objective.clone().map(|terms| terms.0).or(draft.objective.take());
        (draft.flow, draft.setup_rule) = (flags.flow.or(draft.flow), flags.setup_rule.or(draft.setup_rule));
        let now = flags.now.as_deref().map(|text| now(text, &flags.notation, draft.clock)).transpose()?;
        draft.now = now.or(draft.now);
        self.machines(&mut draft, machines, recipes.as_ref(), document.is_none())?;
        if document.is_none() {
            lists::split(&mut draft, self.report)?;
            capacity::settle_per_cents(&mut draft, self.report);
            capacity::settle_bare_weight(&mut draft, self.report);
        }
        let own_setups =
            recipes.map(|recipes| recipes.apply(&mut draft, &flags.notation, self.report)).transpose()?;
        if let Some(side) = changeovers {
            let families =
                changeovers::Families(Names::new(draft.families().chain(draft.initial_families())));
            if let Some(table) = self.open(Some(side), &families)? {
                draft.changeovers =
                    changeovers::read_table(table, &families, &draft, &flags.notation, self.report)?;
            }
        }
        if let Some(own_setups) = own_setups.filter(|own| !own.is_empty()) {
            recipes::add_own_setups(&mut draft, &own_setups, self.report)?;
        }
        calendars::share(&mut draft, flags.hours.as_ref(), flags.overrun, self.report)?;
        if let Some(table) = self.open(down, &calendars::DOWN)? {
            calendars::read_down(table, &mut draft, &flags.notation, self.report)?;
        }
        if document.is_none() {
            stages::route_around_skips(&mut draft, self.report)?;
        }
        let instance = draft.build(
            &|offset, operation, key| document.as_ref()?.locate(offset, operation, key),
            self.report,
        )?;
        if draft.clock.origin.is_some() && draft.clock.unit.is_none() {
            return Err(Failure::Input(
                "--origin needs --time-unit, which says what the number 1 means".into(),
            ));
        } else if draft.clock.zone.is_some() && draft.clock.origin.is_none() {
            self.report.warn(draft.jobs.file.whole(), "--time-zone has no effect without --origin");
        }
        let Draft { clock, size_unit, own, remarks, .. } = draft;
        let formatted_names = std::mem::take(&mut self.report.formatted_names).into();
        Ok(Input {
            clock,
            size_unit,
            own: Arc::new(own),
            remarks,
            notation: flags.notation.clone(),
            now,
            formatted_names,
            ..instance.into()
        })
    }

    /// A sheet that has the name of such a table, and none of its headings, is passed over.
    fn open(
        &mut self,
        side: Option<Side<'_>>,
        vocabulary: &dyn Vocabulary,
    ) -> Result<Option<Table>, Failure> {
        match side {
            None => Ok(None),
            Some(Side::File(source)) => {
                Table::open(source.open(self.flags.notation.encoding)?, None, vocabulary, self.report)
                    .map(Some)
            }
            Some(Side::Sheet(name, sheet)) => {
                let table = Table::of_sheet(name, *sheet, vocabulary, self.report)?;
                let is_known = vocabulary.score(&table.header.cells) > 0;
                if !is_known {
                    self.report.warn(
                        table.file.whole(),
                        "this sheet is not used, since it has none of the usual headings",
                    );
                }
                Ok(Some(table).filter(|table| is_known && table.first_rows().next().is_some()))
            }
        }
    }

    /// The draft with its jobs, and the text if that is JSON.
    fn jobs(
        &mut self,
        name: &str,
        main: Main,
        recipes: Option<&Recipes>,
    ) -> Result<(Draft, Option<Document>), Failure> {
        let (flags, report) = (self.flags, &mut *self.report);
        let columns = JobColumns { choices: &flags.column, has_recipes: recipes.is_some() };
        let options = jobs::Options {
            keep_totals: flags.keep_totals,
            skip_hidden: flags.skip_hidden,
            skip_finished: flags.skip_finished,
            recipes_unit: recipes.and_then(|recipes| recipes.unit(&flags.notation)),
        };
        let is_workbook = matches!(main, Main::Book(_));
        let read =
            |table, report: &mut Report| jobs::read_table(table, &columns, &flags.notation, options, report);
        let (draft, document) = match main {
            Main::Json(document) => (
                Draft { clock: flags.notation.clock()?, ..json::read_instance(&document, report)? },
                Some(document),
            ),
            Main::Book(book) => {
                (read(Table::of_book(name, book, flags.sheet.as_deref(), &columns, report)?, report)?, None)
            }
            Main::Text(source) => (read(Table::open(source, None, &columns, report)?, report)?, None),
        };
        for (flag, is_idle) in [
            ("--column", document.is_some() && !flags.column.is_empty()),
            ("--skip-finished", document.is_some() && flags.skip_finished),
            ("--sheet", !is_workbook && flags.sheet.is_some()),
            ("--skip-hidden", !is_workbook && flags.skip_hidden),
        ] {
            if is_idle {
                report
                    .warn(draft.jobs.file.whole(), format_args!("{flag} has no effect on this kind of file"));
            }
        }
        Ok((draft, document))
    }

    /// Leaves the draft with at least one machine, and with the shared capacity.
    fn machines(
        &mut self,
        draft: &mut Draft,
        side: Option<Side<'_>>,
        recipes: Option<&Recipes>,
        is_table: bool,
    ) -> Result<(), Failure> {
        if let Some(count) = self.flags.machine_count() {
            if count.fract() != 0.0 || !(1.0..=MOST_MACHINES as f64).contains(&count) {
                let rule = format!("a whole number from 1 to {MOST_MACHINES}, or a file");
                return Err(Failure::Input(format!("--machines is {count}, but must be {rule}")));
            }
            draft.machines = Part::default();
            draft.machines.items.extend(Machine::numbered(count as usize));
        } else if let Some(table) = self.open(side, &machines::COLUMNS)? {
            machines::read_table(table, draft, &self.flags.notation, self.report)?;
            draft.respell_initial_families(self.report);
        } else if is_table {
            lists::name_machines(draft, recipes.into_iter().flat_map(Recipes::machine_cells), self.report)?;
        }
        if draft.machines.items.is_empty() {
            draft.machines.items.extend(Machine::numbered(1));
        }
        self.flags.capacity.map_or(Ok(()), |capacity| capacity.apply(draft, self.report))
    }
}

fn now(text: &str, flags: &NotationFlags, clock: Clock) -> Result<Quantity, Failure> {
    let cause = match flags.moment(text, clock) {
        Ok(now) if now >= Quantity::ZERO => return Ok(now),
        Ok(_) => "lies before time 0; move --origin back".to_owned(),
        Err(cause) => cause,
    };
    Err(Failure::Input(format!("--now {} {cause}", Quoted(text))))
}

//! JSON values that keep their digits and know their line.

use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::Quantity;
use crate::failure::Failure;
use crate::read::choices;
use crate::read::limits::{self, MOST_MACHINES, MOST_RECORDS};
use crate::read::notation::as_count;
use crate::read::report::{FileId, Quoted, Report, Spot};
use crate::read::source::{legacy_text, warn_of_legacy_text};

/// The latest version of the formats.
const VERSION: u32 = 2;
/// The largest object has a time for each machine.
const MOST_KEYS: usize = MOST_MACHINES;
/// Line ends are counted ahead for each block of this many bytes.
const BLOCK: usize = 256;

/// The text of a file. Nothing in it is built until asked for, so no depth of nesting costs anything.
pub(in crate::read) struct Document {
    text: String,
    pub(in crate::read) file: FileId,
    lines_before_block: Vec<u32>,
}

fn line_ends(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte == b'\n').count() as u32
}

impl Document {
    pub(in crate::read) fn new(name: String, bytes: Vec<u8>, report: &mut Report) -> Self {
        let file = report.add_file(name, "line");
        let text = String::from_utf8(bytes).unwrap_or_else(|error| {
            warn_of_legacy_text(report, file.whole());
            legacy_text(error.as_bytes())
        });
        let running = |count: &mut u32, block| Some(std::mem::replace(count, *count + line_ends(block)));
        Self { lines_before_block: text.as_bytes().chunks(BLOCK).scan(0, running).collect(), text, file }
    }

    pub(in crate::read) fn root(&self, report: &mut Report) -> Result<Node<'_>, Failure> {
        let raw = serde_json::from_str(&self.text).map_err(|error| {
            let (text, column) = (error.to_string(), format!("column {}", error.column()));
            let cause = text.split(" at line ").next().unwrap_or_default();
            let spot = self.file.row(error.line() as u64).field(&column);
            report.fatal(spot, format_args!("this is not valid JSON: {cause}"))
        })?;
        Ok(Node { document: self, raw, key: "" })
    }

    /// The line of a key in the object that begins at an offset, or in one of its operations.
    ///
    /// It comes with whether the key is there; if not, the line is the object's.
    pub(in crate::read) fn locate(
        &self,
        offset: usize,
        operation: Option<usize>,
        key: &str,
    ) -> Option<(u64, bool)> {
        let raw = Deserialize::deserialize(&mut serde_json::Deserializer::from_str(&self.text[offset..]));
        let outer = Node { document: self, raw: raw.ok()?, key: "" };
        let inner = operation.and_then(|position| {
            let route: Vec<&RawValue> = serde_json::from_str(outer.get("operations")?.raw.get()).ok()?;
            Some(Node { raw: route.get(position)?, ..outer })
        });
        let value = inner.and_then(|inner| inner.get(key)).or_else(|| outer.get(key));
        Some((value.or(inner).unwrap_or(outer).line(), value.is_some()))
    }
}

/// A value, and the key under which it stands.
#[derive(Clone, Copy)]
pub(in crate::read) struct Node<'a> {
    document: &'a Document,
    raw: &'a RawValue,
    key: &'static str,
}

impl<'a> Node<'a> {
    /// Where it begins in the document.
    pub(in crate::read) fn offset(self) -> usize {
        self.raw.get().as_ptr().addr() - self.document.text.as_ptr().addr()
    }

    pub(in crate::read) fn line(self) -> u64 {
        let (text, offset) = (self.document.text.as_bytes(), self.offset());
        let before = self.document.lines_before_block[offset / BLOCK]
            + line_ends(&text[offset - offset % BLOCK..offset]);
        u64::from(before) + 1
    }

    pub(in crate::read) fn spot(self) -> Spot<'static> {
        self.document.file.row(self.line())
    }

    pub(in crate::read) fn is_list(self) -> bool {
        self.raw.get().starts_with('[')
    }

    pub(in crate::read) fn is_object(self) -> bool {
        self.raw.get().starts_with('{')
    }

    /// The keys and values of an object whose keys are the user's own.
    pub(in crate::read) fn entries(self) -> Option<Vec<(String, Self)>> {
        let Entries(entries) = serde_json::from_str(self.raw.get()).ok()?;
        Some(entries.into_iter().map(|(key, raw)| (key, Self { raw, ..self })).collect())
    }

    fn get(self, key: &str) -> Option<Self> {
        self.entries()?.into_iter().find(|entry| entry.0 == key).map(|entry| entry.1)
    }

    /// Reports the value as it is written, and then the cause.
    pub(in crate::read) fn refuse<T>(self, cause: impl fmt::Display, report: &mut Report) -> Option<T> {
        let (label, value) =
            (format!("key {}", Quoted(self.key)), crate::text::shortened(self.raw.get(), 60));
        let spot = if self.key.is_empty() { self.spot() } else { self.spot().field(&label) };
        report.fault(spot, format_args!("{value} {cause}"));
        None
    }

    /// A string, or a number that stands for one.
    pub(in crate::read) fn name(self, report: &mut Report) -> Option<String> {
        match self.raw.get().as_bytes()[0] {
            b'-' | b'0'..=b'9' => Some(self.raw.get().to_owned()),
            _ => serde_json::from_str(self.raw.get())
                .ok()
                .or_else(|| self.refuse("must be text in quotes", report)),
        }
    }

    /// A list of names, or one alone.
    pub(in crate::read) fn names(self, report: &mut Report) -> Vec<String> {
        let names = if self.is_list() { self.list(report) } else { vec![self] };
        names.into_iter().filter_map(|name| name.name(report)).collect()
    }

    pub(in crate::read) fn choice<T: Copy>(
        self,
        all: &[T],
        name: fn(T) -> &'static str,
        report: &mut Report,
    ) -> Option<T> {
        choices::named(&self.name(report)?, all, name).map_or_else(|cause| self.refuse(cause, report), Some)
    }

    pub(in crate::read) fn truth(self, report: &mut Report) -> Option<bool> {
        self.raw.get().parse().ok().or_else(|| self.refuse("must be true or false", report))
    }

    /// A number, with or without quotes.
    pub(in crate::read) fn number(self, report: &mut Report) -> Option<Quantity> {
        match Quantity::parse_rounding(self.digits()) {
            Ok((value, was_rounded)) => {
                if was_rounded {
                    let text = format_args!(
                        "{} is rounded to {value}, as is any number past six decimal places",
                        self.raw
                    );
                    report.warn_once("rounding", self.spot(), text);
                }
                Some(value)
            }
            Err(error) => self.refuse(error, report),
        }
    }

    /// The text of a number, without any quotes.
    pub(in crate::read) fn digits(self) -> &'a str {
        self.raw.get().trim_matches('"')
    }

    pub(in crate::read) fn whole(self, report: &mut Report) -> Option<u64> {
        as_count(self.number(report)?).or_else(|| self.refuse("must be a whole number from 1 up", report))
    }

    /// Visits each item of a list in turn, and keeps none.
    pub(in crate::read) fn each(self, report: &mut Report, mut visit: impl FnMut(Self, &mut Report)) {
        let items = Items(|raw| visit(Self { raw, ..self }, report));
        if serde_json::Deserializer::from_str(self.raw.get()).deserialize_seq(items).is_err() {
            self.refuse::<()>("must be a list in square brackets", report);
        }
    }

    pub(in crate::read) fn list(self, report: &mut Report) -> Vec<Self> {
        let mut items = Vec::new();
        self.each(report, |item, _| items.extend((items.len() <= MOST_RECORDS).then_some(item)));
        if items.len() > MOST_RECORDS {
            report.fault(self.spot(), limits::too_many("items in this list", MOST_RECORDS));
            items.truncate(1);
        }
        items
    }

    /// The values of these keys. Null counts as absent, and any other key gets a warning.
    pub(in crate::read) fn object<const N: usize>(
        self,
        keys: [&'static str; N],
        report: &mut Report,
    ) -> Option<[Option<Self>; N]> {
        let Ok(Entries(entries)) = serde_json::from_str(self.raw.get()) else {
            return self
                .refuse(format_args!("must be an object in braces, of at most {MOST_KEYS} keys"), report);
        };
        let mut values: [Option<Self>; N] = [None; N];
        for (key, raw) in entries {
            let node = Self { raw, ..self };
            match keys.iter().position(|&known| known == key) {
                Some(index) if values[index].is_some() => {
                    report.fault(
                        node.spot(),
                        format_args!("the key {} is given twice; keep one", Quoted(&key)),
                    );
                }
                Some(index) => values[index] = Some(Self { key: keys[index], ..node }),
                None => {
                    let text = format_args!(
                        "the key {} is not used; the keys here are {}",
                        Quoted(&key),
                        keys.join(", ")
                    );
                    report.warn_once(&format!("{}.{key}", self.key), node.spot(), text);
                }
            }
        }
        Some(values.map(|value| value.filter(|node| node.raw.get() != "null")))
    }

    /// Refuses a file of a later format, whose keys may mean other things.
    pub(in crate::read) fn check_version(self, report: &mut Report) -> Result<(), Failure> {
        match self.whole(report) {
            Some(version) if version > u64::from(VERSION) => Err(report.fatal(
                self.spot(),
                format_args!("the file is of version {version}, but this release reads up to {VERSION}; update ovenbird"),
            )),
            _ => Ok(()),
        }
    }
}

/// An object's keys in order, with any repeats.
struct Entries<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Entries<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Entries<'de> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            if self.0.len() == MOST_KEYS {
                return Err(serde::de::Error::custom("too many keys"));
            }
            self.0.push(entry);
        }
        Ok(self)
    }
}

struct Items<F>(F);

impl<'de, F: FnMut(&'de RawValue)> Visitor<'de> for Items<F> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            self.0(item);
        }
        Ok(())
    }
}

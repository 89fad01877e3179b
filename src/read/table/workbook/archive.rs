//! The zip archive of an xlsx or ods workbook, and the XML in it.

use std::borrow::Cow;
use std::io::{self, BufReader, Cursor, Read};
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::read::limits::{self, LARGEST_CONTENT};

pub(super) struct Archive<'a>(zip::ZipArchive<Cursor<&'a [u8]>>);

impl<'a> Archive<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let open = || {
            let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
            check_unpacked_size(&mut archive).map(|()| Self(archive))
        };
        open().map_err(|error: io::Error| format!("cannot read the workbook: {error}"))
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.0.index_for_name(name).is_some()
    }

    /// The XML of a part, if it is there.
    pub(super) fn xml(&mut self, name: &str) -> Option<Xml<'_>> {
        let part: Box<dyn Read + '_> = Box::new(self.0.by_name(name).ok()?);
        let mut reader = Reader::from_reader(BufReader::new(part));
        reader.config_mut().expand_empty_elements = true;
        Some(Xml { reader, buffer: Vec::new() })
    }

    /// Visits each opening tag of a part with its name. A part that is missing has none.
    pub(super) fn each_tag(
        &mut self,
        name: &str,
        mut visit: impl FnMut(&str, &BytesStart<'_>),
    ) -> Result<(), String> {
        let Some(mut xml) = self.xml(name) else { return Ok(()) };
        while let Some(event) = xml.next()? {
            if let Event::Start(tag) = event {
                visit(local(tag.name().0), &tag);
            }
        }
        Ok(())
    }
}

pub(super) struct Xml<'a> {
    reader: Reader<BufReader<Box<dyn Read + 'a>>>,
    buffer: Vec<u8>,
}

impl Xml<'_> {
    pub(super) fn next(&mut self) -> Result<Option<Event<'_>>, String> {
        self.buffer.clear();
        let event = self.reader.read_event_into(&mut self.buffer);
        let event = event.map_err(|error| format!("cannot read the workbook: {error}"))?;
        Ok((event != Event::Eof).then_some(event))
    }
}

/// A name without its namespace.
pub(super) fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// The first attribute of this name, in any namespace.
pub(super) fn attribute<'a>(tag: &'a BytesStart<'_>, name: &str) -> Option<Cow<'a, str>> {
    let found =
        tag.attributes().with_checks(false).map_while(Result::ok).find(|own| local(own.key.0) == name)?;
    found.normalized_value(XmlVersion::Explicit1_0).ok()
}

pub(super) fn number<T: FromStr>(tag: &BytesStart<'_>, name: &str) -> Option<T> {
    attribute(tag, name)?.parse().ok()
}

/// Unpacks everything once and keeps nothing, since the sizes that an archive declares can be false.
fn check_unpacked_size(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> io::Result<()> {
    let too_large = || io::Error::other(format!("unpacked, {}", limits::too_large()));
    if archive.decompressed_size().is_some_and(|declared| declared > LARGEST_CONTENT as u128) {
        return Err(too_large());
    }
    let mut room = LARGEST_CONTENT as u64;
    for index in 0..archive.len() {
        let (mut part, mut head) = (archive.by_index(index)?, Vec::new());
        let head_length = part.by_ref().take(4096).read_to_end(&mut head)? as u64;
        let length = head_length + io::copy(&mut part.take(room), &mut io::sink())?;
        room = room.checked_sub(length).ok_or_else(too_large)?;
        // The workbook reader sets memory aside for as many strings as a part claims to have.
        let head = String::from_utf8_lossy(&head);
        let claim = head.split_once("uniqueCount").and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        if claim.and_then(|count| count.parse::<u64>().ok()).is_some_and(|count| count > length) {
            return Err(io::Error::other("its table of strings is damaged"));
        }
    }
    Ok(())
}

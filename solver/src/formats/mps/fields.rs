//! Splitting a data line into fields.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// Fields are separated by white space.
    Free,
    /// Fields stand in fixed columns, and may be blank or hold spaces.
    Fixed,
}

const KIND: Range<usize> = 1..3;
const NAME: Range<usize> = 4..12;
/// Two pairs of a name and a number. The numbers may spill into the blanks around them.
const PAIRS: [Range<usize>; 4] = [14..22, 23..38, 39..47, 48..72];
const BLANKS: [usize; 7] = [0, 3, 12, 13, 22, 38, 47];

impl Layout {
    /// Replaces `fields` by those of a line. In fixed columns the leading name is there even if blank.
    #[inline]
    pub(super) fn split<'a>(self, line: &'a str, fields: &mut Vec<&'a str>) -> Result<(), String> {
        fields.clear();
        if self == Self::Free {
            fields.extend(line.split_ascii_whitespace());
            return Ok(());
        }
        let mut name_starts = [PAIRS[0].start, PAIRS[2].start].into_iter();
        let comment = name_starts.find(|&start| line.as_bytes().get(start) == Some(&b'$'));
        let line = &line[..comment.unwrap_or(line.len())];
        let is_blank = |&place: &usize| line.as_bytes().get(place).is_none_or(u8::is_ascii_whitespace);
        if !BLANKS.iter().all(is_blank) {
            return Err("the fields are not in the columns of fixed MPS, as those before were".into());
        }
        let field = |range: Range<usize>| {
            line.get(range.start.min(line.len())..range.end.min(line.len())).unwrap_or("?").trim()
        };
        fields.extend(Some(field(KIND)).filter(|kind| !kind.is_empty()));
        fields.push(field(NAME));
        fields.extend(PAIRS.map(field).into_iter().filter(|field| !field.is_empty()));
        Ok(())
    }
}

//! A unit triangle without its diagonal, by rows or by columns. Each slot has a line, and any line can grow.
//!
//! Most lines are short, and a loop over one would mostly cost the mispredicted branch at its end. So entries are
//! stored in groups of four, and a line's last group is padded with zeros at the line's own slot.

use crate::sparse::refill;

pub(super) const GROUP: usize = 4;

/// The slots of a group differ, but for the padding.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(super) struct Group {
    pub(super) line: u32,
    pub(super) slots: [u32; GROUP],
    pub(super) values: [f64; GROUP],
}

impl Group {
    #[inline]
    fn padding(line: usize) -> Self {
        Self { line: line as u32, slots: [line as u32; GROUP], values: [0.0; GROUP] }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Span {
    /// In groups.
    start: u32,
    /// In entries.
    length: u32,
    /// The groups that the line may fill before it has to move.
    room: u32,
    /// A bit for each entry whose slot lies in the same 64 as the line's own. Bits may outlive their entries.
    near: u64,
}

/// Invariant: no group holds a slot of `slot_limit` or more.
#[derive(Clone, Debug, Default)]
pub(super) struct Triangle {
    spans: Vec<Span>,
    groups: Vec<Group>,
    /// By word, where its groups start and end.
    packed: Vec<Option<(u32, u32)>>,
    slot_limit: usize,
    nonzeros: usize,
    /// A bit for each line that a solve has to visit.
    occupied: Vec<u64>,
}

#[inline]
fn near_bit(line: usize, slot: u32) -> u64 {
    u64::from(line / 64 == slot as usize / 64) << (slot % 64)
}

#[inline]
pub(super) fn set_bit(bits: &mut [u64], slot: usize, is_set: bool) {
    bits[slot / 64] = bits[slot / 64] & !(1 << (slot % 64)) | u64::from(is_set) << (slot % 64);
}

impl Triangle {
    /// Becomes so many empty lines.
    pub(super) fn reset(&mut self, lines: usize) {
        refill(&mut self.spans, lines, Span::default());
        refill(&mut self.occupied, lines.div_ceil(64), 0);
        self.groups.clear();
        self.packed.clear();
        (self.slot_limit, self.nonzeros) = (lines, 0);
    }

    /// Notes where each word's groups lie, when all lines have just been written in order.
    pub(super) fn note_packed(&mut self) {
        let mut start = 0;
        for spans in self.spans.chunks(64) {
            let end = start + spans.iter().map(|span| span.room).sum::<u32>();
            self.packed.push(Some((start, end)));
            start = end;
        }
    }

    /// The groups of a word's 64 lines, if they still lie together and in order.
    #[inline(always)]
    pub(super) fn packed(&self, word: usize) -> Option<&[Group]> {
        let (start, end) = (*self.packed.get(word)?)?;
        Some(&self.groups[start as usize..end as usize])
    }

    fn unpack(&mut self, line: usize) {
        if let Some(packed) = self.packed.get_mut(line / 64) {
            *packed = None;
        }
    }

    /// Adds an empty line.
    pub(super) fn add_line(&mut self) {
        self.unpack(self.spans.len());
        self.spans.push(Span::default());
        self.occupied.resize(self.spans.len().div_ceil(64), 0);
        self.slot_limit = self.slot_limit.max(self.spans.len());
    }

    /// Drops the last line.
    pub(super) fn drop_line(&mut self) {
        let line = self.spans.len() - 1;
        let Span { start, length, room, .. } = self.spans[line];
        if (start + room) as usize == self.groups.len() {
            self.groups.truncate(start as usize);
        }
        self.set_visited(line, false);
        self.nonzeros -= length as usize;
        self.spans.pop();
    }

    pub(super) fn slot_limit(&self) -> usize {
        self.slot_limit
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.nonzeros
    }

    pub(super) fn occupied(&self) -> &[u64] {
        &self.occupied
    }

    /// Says whether solves visit a line, which they never do if it is empty.
    #[inline]
    pub(super) fn set_visited(&mut self, line: usize, is_visited: bool) {
        set_bit(&mut self.occupied, line, is_visited && self.spans[line].length > 0);
    }

    /// A line's groups, and the bits of its entries among its own 64 slots.
    #[inline(always)]
    pub(super) fn line(&self, line: usize) -> (&[Group], u64) {
        let Span { start, length, near, .. } = self.spans[line];
        (&self.groups[start as usize..start as usize + (length as usize).div_ceil(GROUP)], near)
    }

    #[inline]
    pub(super) fn entries(&self, line: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let Span { start, length, .. } = self.spans[line];
        (0..length as usize).map(move |at| {
            let group = &self.groups[start as usize + at / GROUP];
            (group.slots[at % GROUP] as usize, group.values[at % GROUP])
        })
    }

    /// Fills an empty line with `factor` times these entries.
    #[inline]
    pub(super) fn fill(&mut self, line: usize, entries: &[(u32, f64)], factor: f64) {
        if entries.is_empty() {
            return;
        }
        let (start, mut near) = (self.groups.len(), 0);
        self.groups.resize(start + entries.len().div_ceil(GROUP), Group::padding(line));
        let groups = &mut self.groups[start..];
        for (at, &(slot, value)) in entries.iter().enumerate() {
            assert!((slot as usize) < self.slot_limit);
            let group = &mut groups[at / GROUP];
            (group.slots[at % GROUP], group.values[at % GROUP]) = (slot, factor * value);
            near |= near_bit(line, slot);
        }
        self.spans[line] =
            Span { start: start as u32, length: entries.len() as u32, room: groups.len() as u32, near };
        self.nonzeros += entries.len();
        set_bit(&mut self.occupied, line, true);
    }

    pub(super) fn transpose_from(&mut self, other: &Self) {
        self.reset(other.spans.len());
        // Zeros are padding.
        for group in &other.groups {
            for (&slot, &value) in { group.slots }.iter().zip(&{ group.values }) {
                self.spans[slot as usize].length += u32::from(value != 0.0);
            }
        }
        for (line, span) in self.spans.iter_mut().enumerate().filter(|(_, span)| span.length > 0) {
            span.start = self.groups.len() as u32;
            span.room = std::mem::take(&mut span.length).div_ceil(GROUP as u32);
            self.groups.extend(std::iter::repeat_n(Group::padding(line), span.room as usize));
            self.occupied[line / 64] |= 1 << (line % 64);
        }
        for (word, mut pending) in other.occupied.iter().copied().enumerate() {
            while pending != 0 {
                let source = 64 * word + pending.trailing_zeros() as usize;
                pending &= pending - 1;
                for (line, value) in other.entries(source).filter(|entry| entry.1 != 0.0) {
                    self.put(line, source as u32, value);
                }
            }
        }
    }

    #[inline(always)]
    fn put(&mut self, line: usize, slot: u32, value: f64) {
        let span = &mut self.spans[line];
        let at = span.length as usize;
        let group = &mut self.groups[span.start as usize + at / GROUP];
        (group.slots[at % GROUP], group.values[at % GROUP]) = (slot, value);
        span.length += 1;
        span.near |= near_bit(line, slot);
        self.nonzeros += 1;
    }

    /// Adds an entry, at a slot that the line lacks.
    #[inline]
    pub(super) fn push(&mut self, line: usize, slot: usize, value: f64) {
        assert!(slot < self.slot_limit);
        if self.spans[line].length == self.spans[line].room * GROUP as u32 {
            self.move_to_end(line);
        }
        self.put(line, slot as u32, value);
        self.occupied[line / 64] |= 1 << (line % 64);
    }

    fn move_to_end(&mut self, line: usize) {
        self.unpack(line);
        let span = &mut self.spans[line];
        let old = span.start as usize..(span.start + span.room) as usize;
        (span.start, span.room) = (self.groups.len() as u32, 2 * span.room + 2);
        if !old.is_empty() {
            self.groups.extend_from_within(old);
        }
        self.groups.resize((span.start + span.room) as usize, Group::padding(line));
    }

    /// Takes back the last `push` to a line.
    #[inline]
    pub(super) fn pop(&mut self, line: usize) {
        let span = &mut self.spans[line];
        span.length -= 1;
        let at = span.length as usize;
        let group = &mut self.groups[span.start as usize + at / GROUP];
        (group.slots[at % GROUP], group.values[at % GROUP]) = (line as u32, 0.0);
        self.nonzeros -= 1;
    }
}

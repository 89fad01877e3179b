//! A worksheet that is written row by row. Text is always stored as text, so that none of it becomes a formula.

use jiff::civil::DateTime;
use rust_xlsxwriter::{Color, ExcelDateTime, Format, FormatAlign, FormatBorder, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use crate::Quantity;
use crate::clock::Clock;
use crate::text::shortened;
use crate::write::plan::Entry;

/// A spreadsheet keeps no more digits than this, so a longer number is written as text.
const MOST_DIGITS: usize = 15;
/// A cell holds 32,767 UTF-16 units, and a character may take two.
pub(super) const MOST_CHARACTERS: usize = 16_383;
pub(super) const MOST_COLUMNS: usize = 16_384;
const WIDEST_COLUMN: usize = 70;
/// Room for an indent or a filter's button, and for bold type.
const PADDING: f64 = 5.0;
const MINUTES: &str = "yyyy-mm-dd hh:mm";
const SECONDS: &str = "yyyy-mm-dd hh:mm:ss";

/// How a row stands out.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    /// A line above it marks where a batch begins.
    pub(super) opens_batch: bool,
    pub(super) is_late: bool,
}

/// Text stands to the left. Figures stand to the right, clear of the filter's button in their heading.
fn aligned(format: Format, is_text: bool) -> Format {
    if is_text {
        format.set_align(FormatAlign::Left).set_indent(1)
    } else {
        format.set_align(FormatAlign::Right).set_indent(2)
    }
}

/// The formats of one kind of row.
struct Formats {
    plain: Format,
    /// It keeps what is typed into the cell as text too.
    text: Format,
    minutes: Format,
    seconds: Format,
    share: Format,
}

impl Formats {
    fn of(look: Look) -> Self {
        let mut plain = aligned(Format::new(), false);
        if look.opens_batch {
            plain = plain.set_border_top(FormatBorder::Thin);
        }
        if look.is_late {
            plain = plain
                .set_bold()
                .set_font_color(Color::RGB(0x9c_0006))
                .set_background_color(Color::RGB(0xff_e3e3));
        }
        let shown = |pattern| plain.clone().set_num_format(pattern);
        let text = aligned(shown("@"), true);
        Self { text, minutes: shown(MINUTES), seconds: shown(SECONDS), share: shown("0%"), plain }
    }
}

pub(super) struct Sheet<'a> {
    cells: Worksheet,
    clock: &'a Clock,
    /// By whether a row opens a batch, and whether it is late.
    formats: [[Formats; 2]; 2],
    next_row: u32,
    header_row: u32,
    /// In characters.
    widths: Vec<usize>,
    /// How many texts were too long for a cell.
    cut_count: usize,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(name: &str, clock: &'a Clock) -> Result<Self, XlsxError> {
        let mut cells = Worksheet::new();
        cells.set_name(name)?.set_landscape().set_print_fit_to_pages(1, 0);
        let formats = [false, true]
            .map(|opens_batch| [false, true].map(|is_late| Formats::of(Look { opens_batch, is_late })));
        Ok(Self { cells, clock, formats, next_row: 0, header_row: 0, widths: Vec::new(), cut_count: 0 })
    }

    /// A line of running text, which widens no column.
    pub(super) fn line(&mut self, text: &str, is_bold: bool) -> Result<(), XlsxError> {
        let format = if is_bold { Format::new().set_bold() } else { Format::new() };
        self.cells.write_string_with_format(self.next_row, 0, shortened(text, MOST_CHARACTERS), &format)?;
        self.next_row += 1;
        Ok(())
    }

    /// Each heading comes with whether its column holds text.
    pub(super) fn header(
        &mut self,
        headings: impl IntoIterator<Item = (String, bool)>,
    ) -> Result<(), XlsxError> {
        for (column, (heading, is_text)) in headings.into_iter().take(MOST_COLUMNS).enumerate() {
            let format =
                aligned(Format::new().set_bold().set_background_color(Color::RGB(0xe9_ecef)), is_text);
            self.widen(column, heading.width());
            let heading = shortened(&heading, MOST_CHARACTERS);
            self.cells.write_string_with_format(self.next_row, column as u16, heading, &format)?;
        }
        (self.header_row, self.next_row) = (self.next_row, self.next_row + 1);
        Ok(())
    }

    pub(super) fn row<'e>(
        &mut self,
        entries: impl IntoIterator<Item = Entry<'e>>,
        look: Look,
    ) -> Result<(), XlsxError> {
        for (column, entry) in entries.into_iter().take(MOST_COLUMNS).enumerate() {
            let width = self.cell(column as u16, entry, look)?;
            self.widen(column, width);
        }
        self.next_row += 1;
        Ok(())
    }

    fn widen(&mut self, column: usize, width: usize) {
        self.widths.resize(self.widths.len().max(column + 1), 0);
        self.widths[column] = self.widths[column].max(width);
    }

    /// Returns how many characters it shows.
    fn cell(&mut self, column: u16, entry: Entry<'_>, look: Look) -> Result<usize, XlsxError> {
        let formats = &self.formats[usize::from(look.opens_batch)][usize::from(look.is_late)];
        let (cells, row, plain) = (&mut self.cells, self.next_row, &formats.plain);
        // In the hour that the end of summer time repeats, only text can say which one is meant.
        let date = |time| {
            self.clock
                .moment(time)
                .map(|moment| to_the_second(moment).filter(|_| !self.clock.is_repeated(time)))
        };
        match (entry, if let Entry::Time(time) = entry { date(time) } else { None }) {
            (Entry::Blank | Entry::Text(""), _) => cells.write_blank(row, column, plain).map(|_| 0),
            (Entry::Text(text), _) => {
                let kept = shortened(text, MOST_CHARACTERS);
                self.cut_count += usize::from(kept != text);
                cells.write_string_with_format(row, column, &*kept, &formats.text).map(|_| kept.width())
            }
            (Entry::Count(count), _) => {
                let digits = count.checked_ilog10().unwrap_or(0) as usize + 1;
                cells.write_number_with_format(row, column, count as f64, plain).map(|_| digits)
            }
            (Entry::Share(share), _) => {
                cells.write_number_with_format(row, column, share, &formats.share).map(|_| 4)
            }
            (Entry::Time(_), Some(Some((moment, 0)))) => {
                cells.write_datetime_with_format(row, column, moment, &formats.minutes).map(|_| MINUTES.len())
            }
            (Entry::Time(_), Some(Some((moment, _)))) => {
                cells.write_datetime_with_format(row, column, moment, &formats.seconds).map(|_| SECONDS.len())
            }
            (Entry::Time(time), Some(None)) => {
                let text = self.clock.exact(time);
                cells.write_string_with_format(row, column, &text, plain).map(|_| text.len())
            }
            (Entry::Number(number) | Entry::Time(number), _) => {
                write_number(cells, (row, column), number, plain)
            }
        }
    }

    /// Lets the last header filter the rows below it, and keeps it in view and on each printed page.
    pub(super) fn make_list(&mut self) -> Result<(), XlsxError> {
        let (header, last_column) = (self.header_row, self.widths.len().saturating_sub(1) as u16);
        self.cells.autofilter(header, 0, self.next_row - 1, last_column)?;
        self.cells.set_freeze_panes(header + 1, 0)?.set_repeat_rows(0, header).map(drop)
    }

    /// The worksheet, and how many texts were cut to fit their cells.
    pub(super) fn finish(mut self) -> Result<(Worksheet, usize), XlsxError> {
        for (column, &width) in self.widths.iter().enumerate() {
            self.cells.set_column_width(column as u16, width.min(WIDEST_COLUMN) as f64 + PADDING)?;
        }
        Ok((self.cells, self.cut_count))
    }
}

fn write_number(
    cells: &mut Worksheet,
    (row, column): (u32, u16),
    number: Quantity,
    format: &Format,
) -> Result<usize, XlsxError> {
    let text = number.to_string();
    if text.bytes().filter(u8::is_ascii_digit).count() <= MOST_DIGITS {
        cells.write_number_with_format(row, column, number.to_f64(), format)?;
    } else {
        cells.write_string_with_format(row, column, &text, format)?;
    }
    Ok(text.len())
}

/// The moment as a spreadsheet's date with its seconds, if that loses nothing.
fn to_the_second(moment: DateTime) -> Option<(ExcelDateTime, i8)> {
    let date =
        ExcelDateTime::from_ymd(moment.year() as u16, moment.month() as u8, moment.day() as u8).ok()?;
    let dated = date.and_hms(moment.hour() as u16, moment.minute() as u8, moment.second()).ok()?;
    (moment.subsec_nanosecond() == 0 && moment.year() > 1900).then_some((dated, moment.second()))
}

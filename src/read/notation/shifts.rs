//! A week's working hours, as in `Mon-Fri 06:00-22:00; Sat 06:00-12:00`.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use crate::clock::Clock;
use crate::read::limits::YEARS_OF_SHIFTS;
use crate::read::report::Quoted;
use crate::read::units::is_among;
use crate::{Machine, Quantity};

const DAY: i64 = 24 * 60;
const WEEK: i64 = 7 * DAY;
const DAYS: [&str; 7] = [
    "Monday mon mo montag",
    "Tuesday tue tues tu di dienstag",
    "Wednesday wed we mi mittwoch",
    "Thursday thu thur thurs th do donnerstag",
    "Friday fri fr freitag",
    "Saturday sat sa samstag",
    "Sunday sun su so sonntag",
];
const EXAMPLE: &str = "write it as Mon-Fri 06:00-22:00; Sat 06:00-12:00";

/// Windows in minutes since Monday 00:00, in order, with those that touch joined. The last may pass the week's end.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::read) struct Shifts(Vec<(i64, i64)>);

/// Reads `6`, `06:00`, `06:00:00`, `6.30`, `0630`, `6h30`, `2pm` or `24:00`, in lower case.
pub(super) fn minute_of_day(text: &str) -> Option<i64> {
    let text = text.trim();
    let half = ["am", "pm"].iter().position(|half| text.ends_with(half));
    let digits = text[..text.len() - if half.is_some() { 2 } else { 0 }].trim_end().trim_end_matches('h');
    let (hour, minute) = match digits.split_once([':', '.', 'h']) {
        Some((hour, rest)) => (hour, rest.strip_suffix(":00").unwrap_or(rest)),
        None if digits.len() == 4 => digits.split_at_checked(2)?,
        None => (digits, "00"),
    };
    let (hour, minute): (u8, u8) =
        (hour.parse().ok()?, minute.parse().ok().filter(|&value| value < 60 && minute.len() == 2)?);
    let hour = match half {
        Some(half) => (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as u8)?,
        None => hour,
    };
    Some(i64::from(hour) * 60 + i64::from(minute)).filter(|&minutes| minutes <= DAY)
}

#[derive(Clone, Copy)]
enum Word {
    /// From 0 for Monday.
    Day(i64),
    Time(i64),
    To,
    Closed,
}

fn words(part: &str) -> Result<Vec<Word>, String> {
    let spaced = part
        .replace(" am", "am")
        .replace(" pm", "pm")
        .replace(['-', '–', '—'], " - ")
        .replace([',', '&', '+', '/'], " ");
    let mut words = Vec::new();
    for word in spaced.split_whitespace().map(|word| word.trim_end_matches([':', '.'])) {
        let day = DAYS.iter().position(|names| is_among(word, &names.to_lowercase()));
        match (word, day) {
            (_, Some(day)) => words.push(Word::Day(day as i64)),
            ("-" | "to" | "bis", _) => words.push(Word::To),
            ("weekdays", _) => words.extend([Word::Day(0), Word::To, Word::Day(4)]),
            ("weekend" | "weekends", _) => words.extend([Word::Day(5), Word::Day(6)]),
            ("daily" | "täglich", _) => words.extend([Word::Day(0), Word::To, Word::Day(6)]),
            ("closed" | "off", _) => words.push(Word::Closed),
            ("" | "and" | "und" | "uhr", _) => {}
            _ => words
                .push(Word::Time(minute_of_day(word).ok_or_else(|| {
                    format!("has {}, which is no day and no time; {EXAMPLE}", Quoted(word))
                })?)),
        }
    }
    Ok(words)
}

/// The windows of one part between semicolons.
fn windows(mut words: &[Word], windows: &mut Vec<(i64, i64)>) -> Result<(), String> {
    use Word::{Closed, Day, Time, To};
    let (mut days, mut has_times): (Vec<i64>, _) = (Vec::new(), false);
    loop {
        if has_times && matches!(words.first(), Some(Day(_))) {
            (days, has_times) = (Vec::new(), false);
        }
        words = match *words {
            [] => {
                // Days with no times are whole days.
                windows.extend(days.iter().filter(|_| !has_times).map(|day| (day * DAY, (day + 1) * DAY)));
                return Ok(());
            }
            [Day(first), Time(from), To, Day(last), Time(to), ref rest @ ..] if days.is_empty() => {
                let from = first * DAY + from;
                windows.push((from, from + (last * DAY + to - from - 1).rem_euclid(WEEK) + 1));
                rest
            }
            [Day(first), To, Day(last), ref rest @ ..] => {
                days.extend((0..=(last - first).rem_euclid(7)).map(|step| (first + step) % 7));
                rest
            }
            [Day(day), ref rest @ ..] => {
                days.push(day);
                rest
            }
            [Time(from), To, Time(to), ref rest @ ..] => {
                if days.is_empty() {
                    days.extend(0..7);
                }
                // A shift that ends no later than it begins goes through the night.
                let length = (to - from - 1).rem_euclid(DAY) + 1;
                windows.extend(days.iter().map(|day| (day * DAY + from, day * DAY + from + length)));
                has_times = true;
                rest
            }
            [Closed, ref rest @ ..] => {
                has_times = true;
                rest
            }
            _ => return Err(format!("is not days and times; {EXAMPLE}")),
        };
    }
}

impl Shifts {
    /// The cause of a fault follows the text.
    pub(in crate::read) fn parse(text: &str) -> Result<Self, String> {
        /// Far more than a week's shifts need.
        const LONGEST: usize = 2000;
        let (text, mut all) = (text.trim().to_lowercase(), Vec::new());
        if is_among(&text, "24/7 24x7 24h always continuous") {
            return Ok(Self(vec![(0, WEEK)]));
        } else if text.len() > LONGEST {
            return Err(format!("is longer than {LONGEST} characters, which is the limit"));
        }
        text.split([';', '|', '\n']).try_for_each(|part| windows(&words(part)?, &mut all))?;
        all.iter_mut()
            .filter(|window| window.0 >= WEEK)
            .for_each(|window| *window = (window.0 - WEEK, window.1 - WEEK));
        all.sort_unstable();
        let &(first, _) = all.first().ok_or_else(|| format!("has no working hours; {EXAMPLE}"))?;
        let starts = all.iter().skip(1).map(|window| window.0).chain([first + WEEK]);
        if let Some((_, start)) = all.iter().zip(starts).find(|&(window, next)| next < window.1) {
            let day = DAYS[(start / DAY % 7) as usize].split(' ').next().unwrap_or_default();
            return Err(format!(
                "has shifts that overlap, on {day} at {:02}:{:02}",
                start % DAY / 60,
                start % 60
            ));
        }
        all.dedup_by(|later, kept| {
            let touches = later.0 == kept.1;
            kept.1 = if touches { later.1 } else { kept.1 };
            touches
        });
        if let [head, .., tail] = &mut all[..]
            && tail.1 == head.0 + WEEK
        {
            tail.1 = head.1 + WEEK;
            all.remove(0);
        }
        Ok(Self(all))
    }

    /// A machine with no name that has these hours. The cause of a fault follows the text.
    ///
    /// With summer time the weeks differ, so each window is listed, for some years.
    pub(in crate::read) fn calendar(&self, clock: Clock) -> Result<Machine, String> {
        let machine = Machine::new("");
        if self.0.iter().any(|(from, to)| to - from == WEEK) {
            return Ok(machine);
        }
        let Some((origin, unit)) = clock.origin.zip(clock.unit) else {
            return Err(
                "needs to know the day and the unit; give --origin \"2026-03-02 06:00\" and --time-unit"
                    .to_owned(),
            );
        };
        let days_since_monday = i64::from(origin.weekday().to_monday_zero_offset());
        let midnight = DateTime::from(origin.date());
        let time = |minutes: i64| {
            let moment =
                midnight.checked_add(SignedDuration::from_mins(minutes - days_since_monday * DAY)).ok()?;
            clock.time_of(moment, None)
        };
        let weeks = if clock.zone.is_some() { YEARS_OF_SHIFTS * 53 } else { 2 };
        let all = (-1..=weeks)
            .flat_map(|week| self.0.iter().map(move |(from, to)| (from + week * WEEK, to + week * WEEK)));
        let all = all
            .map_while(|(from, to)| time(from).zip(time(to)))
            .filter(|&(from, to)| to > from.max(Quantity::ZERO));
        Ok(match clock.zone {
            Some(_) => machine.hours(all),
            None => machine
                .hours(all.take(self.0.len()))
                .period(Quantity::from_millionths(WEEK * 60_000_000 / unit.seconds())),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hours(text: &str) -> Vec<(i64, i64)> {
        Shifts::parse(text).unwrap().0.iter().map(|(from, to)| (from / 60, to / 60)).collect()
    }

    #[test]
    fn weeks_are_written_in_many_ways() {
        for text in [
            "Mon-Tue 06:00-22:00; Sat 06:00-12:00",
            "Mo, Di 6-14, 14-22, Sa 6.00–12.00 Uhr",
            "Monday to Tuesday: 6am - 10 PM | Sat 0600-1200; Sun closed",
        ] {
            assert_eq!(hours(text), [(6, 22), (30, 46), (126, 132)], "{text}");
        }
        assert_eq!(hours("Sun 22:00-06:00; Mon 06:00-14:00"), [(166, 182)]);
        assert_eq!(hours("Mon 06:00 - Sat 06:00"), hours("Mon-Fri 06:00-06:00"));
        assert_eq!(hours("Mon-Fri"), [(0, 120)]);
        assert_eq!(hours("6-14, 14-22, 22-6"), [(6, 174)]);
    }

    #[test]
    fn faults_say_what_is_wrong() {
        for (text, cause) in [
            ("Mon 6-15, 14-22", "Monday at 14:00"),
            ("Sun 22-7; Mon 6-8", "Monday at 06:00"),
            ("Mon 25-26", "\"25\""),
            ("16", "not days"),
            ("", "no working hours"),
        ] {
            assert!(Shifts::parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}

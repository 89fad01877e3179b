//! The smallest parts of the format: numbers, names, choices and objects with keys of the user's own.

use std::fmt::{self, Display};
use std::marker::PhantomData;

use serde::de::{Error, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Objective, Quantity, Value};

/// A float keeps every decimal of so many digits.
const FLOAT_DIGITS: usize = f64::DIGITS as usize;

fn write_decimal<S: Serializer>(number: impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    let text = number.to_string();
    let digits = text.trim_start_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
    match (text.parse(), text.parse()) {
        (Ok(whole), _) => serializer.serialize_i64(whole),
        (_, Ok(float)) if digits <= FLOAT_DIGITS => serializer.serialize_f64(float),
        _ => serializer.serialize_str(&text),
    }
}

/// A number, or a string if it has more digits than a float keeps.
impl Serialize for Quantity {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write_decimal(self, serializer)
    }
}

/// A number, or a string if it has more digits than a float keeps.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        write_decimal(self, serializer)
    }
}

/// From a number or a string, rounded to six places.
impl<'de> Deserialize<'de> for Quantity {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Text::deserialize(deserializer)?.quantity()
    }
}

/// From a number or a string, cut off after twelve places.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Text(text) = Text::deserialize(deserializer)?;
        let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
        let is_decimal = whole.ends_with(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok();
        let raw = format!("{whole}{fraction:0<12.12}").parse().ok().filter(|_| is_decimal);
        raw.map(Self::from_raw).ok_or_else(|| D::Error::custom(format_args!("{text:?} is not a value")))
    }
}

/// A string, or the digits of a number.
pub(super) struct Text(pub(super) String);

impl Text {
    fn quantity<E: Error>(self) -> Result<Quantity, E> {
        self.0.parse().map_err(|cause| E::custom(format_args!("{:?} {cause}", self.0)))
    }

    pub(super) fn choice<T: Copy, E: Error>(&self, all: &[T], name: fn(T) -> &'static str) -> Result<T, E> {
        all.iter().copied().find(|&option| name(option) == self.0).ok_or_else(|| {
            let names = Vec::from_iter(all.iter().map(|&option| name(option))).join(", ");
            E::custom(format_args!("{:?} is not known; choose from {names}", self.0))
        })
    }
}

impl<'de> Deserialize<'de> for Text {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Keyed::<Self>::deserialize(deserializer)? {
            Keyed::One(text) => Ok(text),
            Keyed::Each(_) => Err(D::Error::custom("expected a number or a string, not an object")),
        }
    }
}

type Entries<T> = Vec<(String, T)>;

/// One text, or an object with its keys in order.
pub(super) enum Keyed<T> {
    One(Text),
    Each(Entries<T>),
}

impl Keyed<Quantity> {
    /// One time for every machine, or a time for each machine that is allowed.
    pub(super) fn times<E: Error>(given: Option<Self>) -> Result<(Option<Quantity>, Entries<Quantity>), E> {
        match given {
            None => Ok((None, Vec::new())),
            Some(Self::One(time)) => Ok((Some(time.quantity()?), Vec::new())),
            Some(Self::Each(times)) if times.is_empty() => Err(E::custom("a `time` names no machine")),
            Some(Self::Each(times)) => Ok((None, times)),
        }
    }

    pub(super) fn terms<E: Error>(self) -> Result<Vec<(Objective, Quantity)>, E> {
        let term = |name: Text| name.choice(Objective::ALL, Objective::name);
        match self {
            Self::One(name) => Ok(vec![(term(name)?, Quantity::ONE)]),
            Self::Each(terms) => {
                terms.into_iter().map(|(name, factor)| Ok((term(Text(name))?, factor))).collect()
            }
        }
    }
}

/// Reads an objective: a term's name, or an object of terms with their factors.
pub fn objective_terms<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<(Objective, Quantity)>, D::Error> {
    Keyed::deserialize(deserializer)?.terms()
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Keyed<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(KeyedVisitor(PhantomData))
    }
}

struct KeyedVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de>> Visitor<'de> for KeyedVisitor<T> {
    type Value = Keyed<T>;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a number or a string")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Keyed<T>, E> {
        Ok(Keyed::One(Text(text.to_owned())))
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<Keyed<T>, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<Keyed<T>, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_f64<E: Error>(self, number: f64) -> Result<Keyed<T>, E> {
        self.visit_str(&number.to_string())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Keyed<T>, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect::<Result<_, _>>().map(Keyed::Each)
    }
}

//! Reads a submission's fields as callers really send them.
//!
//! `null` means "not given", a number, a boolean or a list of those is text, and an empty list is
//! an empty object, as PHP writes one. The functions suit serde's `deserialize_with`.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Unexpected, Visitor};
use serde::{Deserialize, Deserializer};

use super::ip::normalise_ip;

/// Reads a text, or `null` as `None`.
pub fn optional_text<'de, D: Deserializer<'de>>(input: D) -> Result<Option<String>, D::Error> {
    input.deserialize_any(TextVisitor { takes_list: true })
}

/// Reads a map of texts, or `null` as `None`. Members that are `null` are left out.
pub fn optional_fields<'de, D>(input: D) -> Result<Option<BTreeMap<String, String>>, D::Error>
where
    D: Deserializer<'de>,
{
    #[derive(Deserialize)]
    struct Member(#[serde(deserialize_with = "optional_text")] Option<String>);

    let Some(members) = optional_object::<_, BTreeMap<String, Member>>(input)? else {
        return Ok(None);
    };
    let given = members
        .into_iter()
        .filter_map(|(name, Member(value))| Some((name, value?)));
    Ok(Some(given.collect()))
}

/// Reads a struct from an object, or `null` as `None`.
///
/// Serde would also read it from an array, by position, and so take `["Ada"]` for an author's id.
pub fn optional_object<'de, D, T>(input: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    input.deserialize_any(ObjectVisitor(PhantomData))
}

pub(super) fn text<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    Ok(optional_text(input)?.unwrap_or_default())
}

pub(super) fn ip<'de, D: Deserializer<'de>>(input: D) -> Result<String, D::Error> {
    text(input).map(normalise_ip)
}

pub(super) fn fields<'de, D>(input: D) -> Result<BTreeMap<String, String>, D::Error>
where
    D: Deserializer<'de>,
{
    Ok(optional_fields(input)?.unwrap_or_default())
}

pub(super) fn object<'de, D, T>(input: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de> + Default,
{
    Ok(optional_object(input)?.unwrap_or_default())
}

struct TextVisitor {
    /// False within a list, so that lists cannot nest.
    takes_list: bool,
}

/// One member of a list.
struct Element(Option<String>);

impl<'de> Deserialize<'de> for Element {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let visitor = TextVisitor { takes_list: false };
        input.deserialize_any(visitor).map(Self)
    }
}

impl<'de> Visitor<'de> for TextVisitor {
    type Value = Option<String>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("text, a number or a boolean")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Some(text.to_owned()))
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Some(value.to_string()))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Self::Value, E> {
        Ok(Some(number.to_string()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Self::Value, E> {
        Ok(Some(number.to_string()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Self::Value, E> {
        Ok(Some(serde_json::Value::from(number).to_string()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        if !self.takes_list {
            return Err(Error::invalid_type(Unexpected::Seq, &self));
        }

        let mut texts = Vec::new();
        while let Some(Element(text)) = list.next_element()? {
            texts.extend(text);
        }
        Ok(Some(texts.join(", ")))
    }
}

struct ObjectVisitor<T>(PhantomData<T>);

impl<'de, T: Deserialize<'de> + Default> Visitor<'de> for ObjectVisitor<T> {
    type Value = Option<T>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_unit<E>(self) -> Result<Self::Value, E> {
        Ok(None)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Self::Value, A::Error> {
        match list.next_element::<IgnoredAny>()? {
            None => Ok(Some(T::default())),
            Some(_) => Err(Error::invalid_type(Unexpected::Seq, &self)),
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        T::deserialize(MapAccessDeserializer::new(map)).map(Some)
    }
}

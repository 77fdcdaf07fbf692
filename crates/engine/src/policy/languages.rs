//! The languages that a site expects.

use std::fmt;

use whatlang::Lang;

use super::resolve::InvalidPolicy;
use crate::signal::quote;

/// ISO 639-1 codes, each with the ISO 639-3 code of a language that can be recognised.
const CODES: &str = "\
    af:afr ak:aka am:amh ar:ara az:aze be:bel bg:bul bn:ben bs:hrv ca:cat cs:ces cy:cym da:dan \
    de:deu el:ell en:eng eo:epo es:spa et:est fa:pes fi:fin fr:fra gu:guj he:heb hi:hin hr:hrv \
    hu:hun hy:hye id:ind it:ita ja:jpn jv:jav ka:kat km:khm kn:kan ko:kor la:lat lt:lit lv:lav \
    mk:mkd ml:mal mr:mar ms:ind my:mya nb:nob ne:nep nl:nld nn:nob no:nob or:ori pa:pan pl:pol \
    pt:por ro:ron ru:rus si:sin sk:slk sl:slv sn:sna sr:srp sr:hrv sv:swe ta:tam te:tel th:tha \
    tk:tuk tl:tgl tr:tur uk:ukr ur:urd uz:uzb vi:vie yi:yid zh:cmn zu:zul";

/// A policy's `languages`, checked. Without any, every language is expected.
#[derive(Clone, Debug, Default)]
pub(crate) struct Languages {
    languages: Vec<Lang>,
    /// The distinct codes, for evidence.
    codes: Vec<String>,
}

impl Languages {
    /// Reads tags such as `en` and `pt-BR`.
    ///
    /// # Errors
    ///
    /// Fails on a language that cannot be recognised, since its texts would be taken for others.
    pub fn new(tags: &[String]) -> Result<Self, InvalidPolicy> {
        let mut expected = Self::default();
        for tag in tags {
            let code = tag.trim().split(['-', '_']).next().unwrap_or_default();
            let code = code.to_ascii_lowercase();
            if expected.codes.contains(&code) {
                continue;
            }

            let languages = languages_with_code(&code);
            if languages.is_empty() {
                return Err(unknown(tag));
            }
            expected.languages.extend(languages);
            expected.codes.push(code);
        }
        Ok(expected)
    }

    pub fn is_empty(&self) -> bool {
        self.languages.is_empty()
    }

    pub fn all(&self) -> impl Iterator<Item = Lang> {
        self.languages.iter().copied()
    }

    pub fn contains(&self, language: Lang) -> bool {
        self.languages.contains(&language)
    }
}

impl fmt::Display for Languages {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.codes.join(", "))
    }
}

fn code_pairs() -> impl Iterator<Item = (&'static str, &'static str)> {
    CODES.split(' ').filter_map(|pair| pair.split_once(':'))
}

/// Serbian is recognised as two languages, one for each of its alphabets.
fn languages_with_code(code: &str) -> Vec<Lang> {
    code_pairs()
        .filter(|&(short, _)| short == code)
        .filter_map(|(_, long)| Lang::from_code(long))
        .collect()
}

fn unknown(tag: &str) -> InvalidPolicy {
    let mut known: Vec<&str> = code_pairs().map(|(short, _)| short).collect();
    known.dedup();

    let (tag, known) = (quote(tag), known.join(", "));
    let reason = format!("{tag} is not a language that can be recognised; use any of {known}");
    InvalidPolicy::new("languages", reason)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_cover_exactly_the_languages_that_can_be_recognised() {
        for (_, long) in code_pairs() {
            assert!(Lang::from_code(long).is_some(), "{long}");
        }
        for language in Lang::all() {
            let has_code = code_pairs().any(|(_, long)| long == language.code());
            assert!(has_code, "{language}");
        }
    }
}

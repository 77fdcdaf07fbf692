//! Parses a field once into what every check reads: visible text, folded words and links.
//!
//! [`Text::parse`] takes a field through these steps:
//!
//! 1. `markup` takes out HTML, Markdown and BBCode, and writes what a reader sees to a `canvas`,
//!    which cleans it character by character. On the way, `percent` decodes encoded text.
//! 2. `bare` finds the links and mail addresses that are written as plain text, with `defanged` for
//!    those whose dots are disguised and `endings` for those that could be code or a slip.
//! 3. `split` cuts the rest into words, and has `letters` fold each of them. `spelled`,
//!    `scattered` and `stand_ins` each see through one way to hide a word.

mod bare;
mod bbcode;
mod canvas;
mod characters;
mod defanged;
mod digits;
#[cfg(test)]
mod disguise_tests;
mod endings;
mod fold;
mod html;
mod letters;
mod link;
mod markdown;
mod markup;
mod parsed;
mod percent;
mod pieces;
mod scattered;
mod scripts;
mod spelled;
mod split;
pub(crate) mod stand_ins;
#[cfg(test)]
mod tests;
mod words;

pub use characters::is_invisible;
pub use fold::fold;

pub(crate) use bare::parse_address;
pub(crate) use characters::{is_emoji, is_unspaced};
pub(crate) use fold::{fold_listed_word, fold_sentences};
pub(crate) use html::is_script_url;
pub(crate) use link::{Link, Syntax, with_parents};
pub(crate) use parsed::Text;
pub(crate) use words::{Disguise, Word, WordClass};

//! The hashed features: several views of a submission, each a set of slots in a table of weights.
//!
//! A trained model depends on every hash, tag and limit in this module. After changing one, raise
//! `FEATURE_VERSION` and train again.

mod bag;
mod extract;
mod view;

pub(super) use bag::drop_repeats;
pub(super) use extract::{has_blank_line, link_slots, word_hash};
pub(crate) use view::{View, pair, spread};

use crate::document::Document;

/// Each view's distinct slots, in the order of the text.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tokens {
    views: [Vec<u32>; View::ALL.len()],
    /// Where in the words' view each paragraph after the first starts.
    pub paragraph_starts: Vec<usize>,
}

impl Tokens {
    pub fn of(document: &Document) -> Self {
        let (words, paragraph_starts) = extract::words(document);
        let letters = extract::letters(document);
        let links = link_slots(document, |_| true);
        let author = extract::author(&document.author_name);
        Self {
            views: [words, letters, links, author],
            paragraph_starts,
        }
    }

    pub fn view(&self, view: View) -> &[u32] {
        &self.views[view as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::Profile;
    use crate::submission::Submission;

    fn tokens(text: &str, profile: Profile) -> Tokens {
        Tokens::of(&Document::parse(&Submission::comment(text), profile))
    }

    fn word_slots(text: &str) -> Vec<u32> {
        tokens(text, Profile::Comment).view(View::Words).to_vec()
    }

    #[test]
    fn numbers_count_by_their_length_alone() {
        assert_eq!(word_slots("room 101"), word_slots("room 237"));
        assert_ne!(word_slots("room 101"), word_slots("room 12"));
    }

    #[test]
    fn only_comments_have_no_slots_of_their_own() {
        let has_own_slots = |profile| {
            let tokens = tokens("fresh bread daily", profile);
            let mut slots = tokens.view(View::Words).iter();
            slots.any(|&slot| slot as usize >= View::Words.shared_slots())
        };

        assert!(!has_own_slots(Profile::Comment));
        assert!(has_own_slots(Profile::Listing));
    }

    #[test]
    fn a_blank_line_starts_a_paragraph() {
        let tokens = tokens("Alpha beta.\n\nGamma delta.", Profile::Comment);

        // Before it come the first word's empty gap, and two slots for each word.
        assert_eq!(tokens.paragraph_starts, [5]);
    }
}

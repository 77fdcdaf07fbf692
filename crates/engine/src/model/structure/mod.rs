//! The structural features: how a submission is built, whatever it says.
//!
//! None of them names a script or a language. A trained model depends on their names and order.

mod author;
mod links;
mod measures;
mod prose;
mod url;

pub(super) use measures::title_overlap;

use super::features::{Aspect, Sink, Trend};
use crate::document::Document;
use crate::policy::Profile;

pub(crate) fn measure(document: &Document, out: &mut impl Sink) {
    let rank = profile_rank(document.profile);
    out.put("profile", Aspect::Kind, Trend::Free, rank);

    let text = if document.content.visible.is_empty() {
        &document.title
    } else {
        &document.content
    };
    prose::measure_vocabulary(text, &document.page_title, out);
    prose::measure_layout(text, out);

    let suspect_link = links::most_suspect(text);
    links::measure_counts(document, text, out);
    links::measure_placement(document, text, suspect_link, out);
    url::measure(document, suspect_link, Aspect::Links, out);
    url::measure(document, document.own_links().next(), Aspect::OwnLink, out);

    author::measure(&document.author_name, out);
}

/// Trees split on thresholds, so profiles that are alike have neighbouring numbers.
fn profile_rank(profile: Profile) -> f32 {
    match profile {
        Profile::Message => 0.0,
        Profile::Comment => 1.0,
        Profile::Idea => 2.0,
        Profile::Listing => 3.0,
        Profile::Name => 4.0,
    }
}

#[cfg(test)]
mod tests {
    use super::measures::ABSENT;
    use super::*;
    use crate::model::features::Feature;
    use crate::submission::Submission;

    /// The value of the first feature with this name.
    fn value(submission: &Submission, name: &str) -> f32 {
        let document = Document::parse(submission, Profile::Comment);
        let mut features: Vec<Feature> = Vec::new();
        let mut values: Vec<f32> = Vec::new();
        measure(&document, &mut features);
        measure(&document, &mut values);

        let index = features.iter().position(|feature| feature.name == name);
        values[index.unwrap()]
    }

    #[test]
    fn the_features_of_a_missing_link_or_name_are_absent() {
        let comment = Submission::comment("No link here, and no name.");

        for name in ["words_before_link", "path_depth", "name_words"] {
            assert_eq!(value(&comment, name), ABSENT, "{name}");
        }
    }

    #[test]
    fn a_link_is_measured_where_it_stands() {
        let comment = Submission::comment("Read this first: https://notes.example.org/a/b?c");

        assert_eq!(value(&comment, "words_before_link"), 3.0);
        assert_eq!(value(&comment, "link_introduced"), 1.0);
        assert_eq!(value(&comment, "link_starts_line"), 0.0);
        assert_eq!(value(&comment, "path_depth"), 2.0);
        assert_eq!(value(&comment, "query"), 1.0);
    }

    #[test]
    fn a_name_is_measured_as_it_is_shown() {
        let mut comment = Submission::comment("Hello");
        comment.author.name = "RobinOak77".to_owned();

        assert_eq!(value(&comment, "name_length"), 10.0);
        assert_eq!(value(&comment, "name_humps"), 1.0);
        assert_eq!(value(&comment, "name_digits"), 2.0);
    }
}

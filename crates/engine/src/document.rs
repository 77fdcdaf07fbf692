//! A submission with every field parsed.

use crate::policy::Profile;
use crate::submission::Submission;
use crate::text::{self, Link, Text};

/// Names and page titles are read up to this many bytes by the model; the signals read all of a name.
pub(crate) const LONGEST_LABEL: usize = 300;

#[derive(Debug)]
pub(crate) struct Document<'a> {
    pub submission: &'a Submission,
    pub profile: Profile,
    pub title: Text,
    /// `content`, followed by the other form fields.
    pub content: Text,
    pub author_name: Text,
    pub page_title: Text,
    /// A listing's own link.
    pub url: Option<Link>,
    pub author_url: Option<Link>,
    /// The page that holds the form.
    pub page: Option<Link>,
}

impl<'a> Document<'a> {
    pub fn parse(submission: &'a Submission, profile: Profile) -> Self {
        let fields = submission.fields.values().map(String::as_str);
        Self {
            title: Text::parse(&submission.title),
            content: Text::parse_all([submission.content.as_str()].into_iter().chain(fields)),
            author_name: Text::parse(&submission.author.name),
            page_title: Text::parse(clip(&submission.context.page_title, LONGEST_LABEL)),
            url: text::parse_address(&submission.url),
            author_url: text::parse_address(&submission.author.url),
            page: text::parse_address(&submission.context.page),
            submission,
            profile,
        }
    }

    /// The title and the content.
    pub fn body(&self) -> impl Iterator<Item = &Text> + Clone {
        [&self.title, &self.content].into_iter()
    }

    /// Everything that the visitor wrote.
    pub fn texts(&self) -> impl Iterator<Item = &Text> + Clone {
        [&self.title, &self.content, &self.author_name].into_iter()
    }

    /// The fields that name a person or an organisation.
    pub fn names(&self) -> impl Iterator<Item = &Text> + Clone {
        (self.profile == Profile::Name)
            .then_some(&self.title)
            .into_iter()
            .chain([&self.author_name])
    }

    /// The links in the body outside code, each with the text that holds it.
    pub fn body_links(&self) -> impl Iterator<Item = (&Text, &Link)> + Clone {
        self.body().flat_map(|text| {
            text.links
                .iter()
                .filter(|link| !link.in_code)
                .map(move |link| (text, link))
        })
    }

    /// The links given as the submitter's own.
    pub fn own_links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.url.iter().chain(&self.author_url)
    }

    /// Every link, those in code included.
    pub fn all_links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.own_links()
            .chain(self.texts().flat_map(|text| &text.links))
    }

    /// Every link that a reader could follow.
    pub fn links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.all_links().filter(|link| !link.in_code)
    }

    pub fn word_count(&self) -> usize {
        self.title.words.len() + self.content.words.len()
    }
}

/// At most `bytes` of the start of `text`.
pub(crate) fn clip(text: &str, bytes: usize) -> &str {
    &text[..text.floor_char_boundary(bytes)]
}

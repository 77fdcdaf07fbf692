//! A submission with every field parsed.

use std::iter;

use crate::policy::Profile;
use crate::submission::Submission;
use crate::text::{self, Link, Syntax, Text};

/// How many bytes of a name or a page title the model reads. The rules read all of a name.
pub(crate) const MAX_LABEL_BYTES: usize = 300;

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
        let other_fields = submission.fields.values().map(String::as_str);
        let content = iter::once(submission.content.as_str()).chain(other_fields);
        let page_title = clip(&submission.context.page_title, MAX_LABEL_BYTES);

        Self {
            submission,
            profile,
            title: Text::parse(&submission.title),
            content: Text::parse_all(content),
            author_name: Text::parse(&submission.author.name),
            page_title: Text::parse(page_title),
            url: text::parse_address(&submission.url),
            author_url: text::parse_address(&submission.author.url),
            page: text::parse_address(&submission.context.page),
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

    /// Everything that the visitor wrote, to be changed.
    pub fn texts_mut(&mut self) -> impl Iterator<Item = &mut Text> {
        [&mut self.title, &mut self.content, &mut self.author_name].into_iter()
    }

    /// The title, in the kinds whose title is a name, such as an organisation's.
    pub fn title_as_name(&self) -> Option<&Text> {
        (self.profile == Profile::Name).then_some(&self.title)
    }

    /// The fields that name a person or an organisation.
    pub fn names(&self) -> impl Iterator<Item = &Text> + Clone {
        self.title_as_name().into_iter().chain([&self.author_name])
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
        let in_texts = self.texts().flat_map(|text| &text.links);

        self.own_links().chain(in_texts)
    }

    /// Every link that a reader could follow.
    pub fn links(&self) -> impl Iterator<Item = &Link> + Clone {
        self.all_links().filter(|link| !link.in_code)
    }

    /// Gives a test for whether a link is there to be followed.
    ///
    /// Spam often greets the site that it is sent to by name. So the page's own site never passes,
    /// and nor does a bare domain name that stands beside a link to elsewhere.
    pub fn promotion_test(&self) -> impl Fn(&Link) -> bool {
        let own_site = self.page.as_ref().map(Link::domain);
        let mut domains = self.links().map(Link::domain);
        let first = domains.next();
        let has_several_domains = domains.any(|domain| Some(domain) != first);

        move |link| {
            let is_aside = link.syntax == Syntax::Mention && has_several_domains;
            !is_aside && Some(link.domain()) != own_site
        }
    }

    /// How many words the body has.
    pub fn word_count(&self) -> usize {
        self.title.words.len() + self.content.words.len()
    }
}

/// The start of `text`, cut between characters.
pub(crate) fn clip(text: &str, max_bytes: usize) -> &str {
    &text[..text.floor_char_boundary(max_bytes)]
}

//! The fields that a row can have, and the names that files give them.

/// What the name of a [`Field::Custom`] starts with.
pub(super) const CUSTOM_PREFIX: &str = "fields.";

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Field {
    Content,
    Title,
    Url,
    Kind,
    Account,
    ExternalId,
    Id,
    AuthorId,
    AuthorName,
    AuthorEmail,
    AuthorPhone,
    AuthorUrl,
    Ip,
    UserAgent,
    Referrer,
    Page,
    PageTitle,
    Language,
    Fingerprint,
    /// All of a form's own fields in one cell, as a JSON object.
    AllCustom,
    Honeypot,
    Label,
    Status,
    CreatedAt,
    /// One of a form's own fields, by its whole name, such as `fields.budget`.
    Custom(String),
}

impl Field {
    /// Every field that has a fixed name.
    pub const FIXED: &[Self] = &[
        Self::Content,
        Self::Title,
        Self::Url,
        Self::Kind,
        Self::Account,
        Self::ExternalId,
        Self::Id,
        Self::AuthorId,
        Self::AuthorName,
        Self::AuthorEmail,
        Self::AuthorPhone,
        Self::AuthorUrl,
        Self::Ip,
        Self::UserAgent,
        Self::Referrer,
        Self::Page,
        Self::PageTitle,
        Self::Language,
        Self::Fingerprint,
        Self::AllCustom,
        Self::Honeypot,
        Self::Label,
        Self::Status,
        Self::CreatedAt,
    ];

    /// The field that has exactly this name.
    pub fn named(name: &str) -> Option<Self> {
        let fixed = Self::FIXED.iter().find(|field| field.name() == name);

        fixed.cloned().or_else(|| Self::custom(name))
    }

    /// A form's own field, if this is the name of one.
    pub fn custom(name: &str) -> Option<Self> {
        name.starts_with(CUSTOM_PREFIX)
            .then(|| Self::Custom(name.to_owned()))
    }

    /// Its path in the API's JSON, which is also what `--column` calls it.
    pub fn name(&self) -> &str {
        match self {
            Self::Content => "content",
            Self::Title => "title",
            Self::Url => "url",
            Self::Kind => "kind",
            Self::Account => "account",
            Self::ExternalId => "external_id",
            Self::Id => "id",
            Self::AuthorId => "author.id",
            Self::AuthorName => "author.name",
            Self::AuthorEmail => "author.email",
            Self::AuthorPhone => "author.phone",
            Self::AuthorUrl => "author.url",
            Self::Ip => "context.ip",
            Self::UserAgent => "context.user_agent",
            Self::Referrer => "context.referrer",
            Self::Page => "context.page",
            Self::PageTitle => "context.page_title",
            Self::Language => "context.language",
            Self::Fingerprint => "context.fingerprint",
            Self::AllCustom => "fields",
            Self::Honeypot => "form.honeypot",
            Self::Label => "label",
            Self::Status => "status",
            Self::CreatedAt => "created_at",
            Self::Custom(name) => name,
        }
    }

    /// Its other usual names, as [`plain`] gives them.
    pub fn aliases(&self) -> impl Iterator<Item = &'static str> {
        let aliases = match self {
            Self::Content => {
                "text comment message description body commentcontent commenttext commentbody \
                 messagetext review reviewtext post"
            }
            Self::Title => {
                "subject headline organization organisation company companyname teamname"
            }
            Self::Url => "link listingurl",
            Self::Account => "accountid teamid",
            Self::Id => "commentid",
            Self::AuthorId => "userid",
            Self::AuthorName => {
                "author name username user fullname nickname commentauthor displayname"
            }
            Self::AuthorEmail => "email emailaddress mail commentauthoremail",
            Self::AuthorPhone => "phone phonenumber telephone",
            Self::AuthorUrl => "website homepage authorwebsite commentauthorurl",
            Self::Ip => "ip ipaddress userip authorip commentauthorip",
            Self::UserAgent => "useragent commentagent",
            Self::Referrer => "referrer referer",
            Self::Page => "page pageurl permalink",
            Self::PageTitle => "pagetitle posttitle",
            Self::Language => "language lang",
            Self::Fingerprint => "fingerprint",
            Self::Honeypot => "honeypot",
            Self::Label => "spam isspam class",
            Self::Status => "commentapproved",
            Self::CreatedAt => "created date timestamp datetime commentdategmt",
            Self::Kind | Self::ExternalId | Self::AllCustom | Self::Custom(_) => "",
        };

        aliases.split_whitespace()
    }

    /// Names that it is given only if no column has a better one.
    pub fn last_resorts(&self) -> &'static [&'static str] {
        match self {
            Self::Content => &["comments", "feedback", "yourmessage", "yourcomment"],
            Self::Title => &["yoursubject"],
            Self::AuthorName => &["yourname"],
            Self::AuthorEmail => &["youremail"],
            Self::AuthorPhone => &["yourphone"],
            Self::AuthorUrl => &["yourwebsite"],
            // WordPress writes this in the blog's time zone, usually with UTC beside it.
            Self::CreatedAt => &["commentdate"],
            _ => &[],
        }
    }

    /// Whether it is something that the visitor wrote, or says who they are.
    pub fn is_something_to_judge(&self) -> bool {
        matches!(
            self,
            Self::Content
                | Self::Title
                | Self::Url
                | Self::AuthorId
                | Self::AuthorName
                | Self::AuthorEmail
                | Self::AuthorPhone
                | Self::AuthorUrl
                | Self::AllCustom
                | Self::Custom(_)
        )
    }

    /// Whether `NULL` in it is a database's word for nothing, and not something that was typed.
    pub fn may_be_null(&self) -> bool {
        !matches!(self, Self::Content | Self::Title | Self::AuthorName)
    }
}

/// A name without case, spaces or punctuation.
pub(super) fn plain(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

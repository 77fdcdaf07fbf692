//! Every signal, declared once.

mod finding;
mod group;
mod quoting;

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub use finding::Finding;
pub use group::Group;
pub(crate) use quoting::{quote, quote_all};

/// Declares [`SignalId`] from entries of the form
/// `Variant = "id", Group, default weight, "description";`.
macro_rules! signals {
    ($($variant:ident = $id:literal, $group:ident, $weight:literal, $description:literal;)*) => {
        /// The stable name of a signal, such as `content.spam_phrase`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum SignalId {$(
            #[doc = $description]
            $variant,
        )*}

        impl SignalId {
            /// Every signal.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The id as it appears in verdicts.
            pub fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $id,)* }
            }

            /// The group that it is capped with.
            pub fn group(self) -> Group {
                match self { $(Self::$variant => Group::$group,)* }
            }

            /// Its weight at full strength, in log-odds, where neither training data nor the kind
            /// gives one.
            pub fn default_weight(self) -> f32 {
                match self { $(Self::$variant => $weight,)* }
            }

            /// What makes it fire.
            pub fn description(self) -> &'static str {
                match self { $(Self::$variant => $description,)* }
            }
        }
    };
}

signals! {
    KeywordStuffing = "content.keyword_stuffing", Wording, 1.0,
        "A word of 4 or more letters is used 5 or more times and makes up an eighth of the text. \
         Stop words, code and a plain list of services do not count.";
    SpamPhrase = "content.spam_phrase", Wording, 3.0,
        "A listed phrase, such as \"click here\". Full strength takes three different ones.";
    ManyPhrases = "content.many_phrases", Wording, 2.5,
        "Three or more different listed phrases, at least one in every 20 words.";
    RepeatedPhrase = "content.repeated_phrase", Wording, 2.0,
        "A listed phrase, or \"cheap\", 3 or more times; or any phrase repeated until it is half \
         of the text.";
    Urgency = "content.urgency", Wording, 1.0,
        "Pressure to act at once.";
    MoneyClaim = "content.money_claim", Wording, 2.0,
        "A promised sum, such as \"$500 per day\".";
    CryptoScam = "content.crypto_scam", Wording, 3.5,
        "Cryptocurrency together with compensation, doubling, a giveaway or recovery.";
    ContactLure = "content.contact_lure", Wording, 2.0,
        "\"Call, text or WhatsApp me\" with a number or handle, or a link to a messenger.";

    ExcessiveCaps = "content.excessive_caps", Style, 0.8,
        "Over half the letters are capitals, in any cased script. Acronyms and very short text do \
         not count.";
    RepeatedCharacters = "content.repeated_characters", Style, 0.3,
        "One letter or `!` 5 or more times running, outside code.";
    RepeatedWords = "content.repeated_words", Style, 0.5,
        "One word 3 or more times running, outside code.";
    TemplateWrapping = "content.template_wrapping", Style, 1.2,
        "Sentences are cut by a space and a line break, as posting tools wrap their templates. \
         Full strength takes two cuts.";
    TooShort = "content.too_short", Style, 0.2,
        "The text has fewer than 10 characters.";
    Emoji = "content.emoji", Style, 0.6,
        "Emoji in excess, or in an organisation's or a new person's name. One or two in a \
         person's count for less.";
    Symbols = "content.symbols", Style, 0.6,
        "Decorative symbols in excess, or in an organisation's or a new person's name. One or two \
         in a person's count for less.";

    ScriptInjection = "content.script_injection", Evasion, 2.5,
        "A script tag, an event handler or a `javascript:` link outside code.";
    Obfuscation = "content.obfuscation", Evasion, 4.5,
        "Look-alike, styled, spaced or invisible characters inside words. Full strength takes \
         three words, or most of a field.";
    Gibberish = "content.gibberish", Evasion, 6.0,
        "A field is keyboard mash or a random string. Full strength takes three such fields.";

    ExcessiveLinks = "link.excessive", Link, 2.0,
        "More links than the kind allows. Links to well-known hosts, to the site itself and, \
         within real text, to the submitter's own site count once.";
    Shortener = "link.shortener", Link, 1.0,
        "A link through a shortener, such as bit.ly.";
    SuspiciousTld = "link.suspicious_tld", Link, 1.0,
        "A link under an ending that is mostly abused, such as .tk.";
    IpHost = "link.ip_host", Link, 1.0,
        "A link whose host is a public IP address.";
    ManySubdomains = "link.many_subdomains", Link, 0.7,
        "A link with 4 or more labels before its domain.";
    KnownSpamDomain = "link.known_spam_domain", Link, 6.0,
        "A link on the built-in or the site's deny list. Blocks by itself where the kind may \
         block.";
    KeywordAnchor = "link.keyword_anchor", Link, 1.5,
        "A link to a little-known site whose anchor text is a commercial search term.";
    ViceAddress = "link.vice_address", Link, 1.5,
        "A link whose address advertises gambling, pills, adult content or the like, in a word \
         that is not the page's subject and not counted already as a listed phrase.";
    ForeignMarkup = "link.foreign_markup", Link, 1.5,
        "The same site linked in two kinds of markup, as by a bot that does not know which one the \
         page renders.";

    DisposableEmail = "contact.disposable_email", Contact, 2.0,
        "A mail address at a throwaway service. Lasting relays do not count.";
    PlaceholderEmail = "contact.placeholder_email", Contact, 1.5,
        "A made-up mail address, such as test@test.com.";
    NumericEmail = "contact.numeric_email", Contact, 0.6,
        "More than 6 digits before the @, except at providers that number their mailboxes.";
    InvalidEmail = "contact.invalid_email", Contact, 1.2,
        "A mail address that cannot exist.";
    InvalidPhone = "contact.invalid_phone", Contact, 1.2,
        "A phone number of only zeros and ones, or of an impossible length.";

    PlaceholderName = "name.placeholder", Name, 0.5,
        "The name is a placeholder, such as test, demo, fake or spam.";
    NameDigits = "name.digits", Name, 0.4,
        "The name holds 5 or more digits running. Up to 8 in a person's, as in a date of birth, \
         count for less.";
    NameContainsLink = "name.contains_link", Name, 2.0,
        "The name holds a link. An organisation that is simply named after its domain counts for a \
         third.";
    SuspiciousName = "name.suspicious_word", Name, 1.0,
        "The name holds bait such as free, win or prize, outside an ordinary expression. A \
         legal suffix excuses one such word.";
    KeywordName = "name.keyword", Name, 1.5,
        "The author's name is a commercial search term, and comes with a link.";

    TextModel = "model.text", Model, 1.0,
        "The trained classifier, which reads the words, the links and the name. Its weight is its \
         own estimate times this factor, and is negative for text that looks honest.";
    Learned = "model.learned", Model, 1.0,
        "The correction that the site's moderators have taught for this kind, times this factor. \
         Never helps to block.";

    KnownSpam = "campaign.known_spam", Campaign, 5.0,
        "A near-copy of text that a moderator marked as spam in this kind.";
    KnownHonest = "campaign.known_honest", Campaign, -1.0,
        "The same text, name and links as a submission that a moderator approved. It cancels all \
         that was read from them.";
    Burst = "campaign.burst", Campaign, 3.5,
        "Near-copies of the text came from several authors or on several pages within a day. Full \
         strength takes five.";

    SpamDomain = "reputation.spam_domain", Reputation, 4.0,
        "A linked domain that moderators have seen only in this kind's spam. Shared and \
         well-known hosts earn no reputation.";
    TrustedDomain = "reputation.trusted_domain", Reputation, -2.0,
        "Every little-known domain linked is one that moderators have approved in this kind.";
    AddressRecord = "reputation.address", Reputation, 6.0,
        "The visitor's address has a record on this site. Full strength is a score of -100; a good \
         score counts a sixth as much, in its favour.";
    SpamEmail = "reputation.spam_email", Reputation, 2.5,
        "The mail address was on submissions marked as spam. From the second it counts double, \
         which is enough to hold.";
    FreeEmail = "reputation.free_email", Reputation, 0.1,
        "The mail address is at a free provider. Most people's is; raise it where work addresses \
         are expected.";
    NewEmailDomain = "reputation.new_domain", Reputation, 1.5,
        "The mail address's domain was registered in the last 30 days, according to RDAP.";
    NoMailServer = "reputation.no_mail_server", Reputation, 1.5,
        "The mail address's domain takes no mail, according to DNS.";
    TrustedAuthor = "reputation.trusted_author", Reputation, -3.0,
        "Moderators approved earlier submissions under this `author.id`. Full strength takes \
         three.";
    Country = "reputation.country", Reputation, 1.0,
        "The address is in a country that the site has given a weight, times this factor.";
    Network = "reputation.network", Reputation, 1.0,
        "The address is in an autonomous system that the site has given a weight, times this \
         factor.";

    Denied = "list.denied", List, 6.0,
        "A match on the site's deny list. Blocks by itself where the kind may block.";
    Allowed = "list.allowed", List, -6.0,
        "The author id, the account or the address is on the site's allow list. Passes outright.";
    SuspendedAccount = "list.suspended_account", List, 6.0,
        "The account is suspended. Blocks whatever the kind.";

    Honeypot = "form.honeypot", Form, 4.0,
        "A field that people never see was filled in. Holds by itself, and blocks beside a signal \
         of weight 2 or more.";
    TooFast = "form.too_fast", Form, 4.5,
        "The form was sent less than 3 seconds after it was opened.";
    TokenExpired = "form.expired", Form, 1.0,
        "The form was opened more than 24 hours ago. Never helps to block.";
    TokenMissing = "form.token_missing", Form, 2.0,
        "The site expects a form token for this kind and none came, as without JavaScript. Never \
         helps to block.";
    TokenInvalid = "form.token_invalid", Form, 2.5,
        "The form token was not signed by this site.";
    TokenReused = "form.token_reused", Form, 3.0,
        "The form token was used before.";
    ChallengePassed = "form.challenge_passed", Form, -1.0,
        "The visitor solved a challenge. Bots can too, so this is evidence and no free pass.";
    ChallengeUnanswered = "form.challenge_unanswered", Form, 0.5,
        "A challenge was due and the visitor, without JavaScript, could not be shown one. Holds by \
         itself, and never helps to block.";

    KnownSpamImage = "image.known_spam", Image, 5.5,
        "An image looks like one that a moderator marked as spam in this kind.";
    QrCode = "image.qr_code", Image, 1.5,
        "An image holds a QR code. What it says is screened as another form field.";

    Akismet = "provider.akismet", Provider, 3.0,
        "Akismet's opinion. \"Not spam\" counts a third as much, in the submission's favour.";
    CleanTalk = "provider.cleantalk", Provider, 3.0,
        "CleanTalk's opinion. \"Allow\" counts a third as much, in the submission's favour.";
    StopForumSpam = "provider.stopforumspam", Provider, 3.0,
        "The address or mail address is listed at StopForumSpam; scaled by its confidence.";

    PageRate = "rate.page", Rate, 1.0,
        "The page has had more submissions than its limit. Holds by itself, and never helps to \
         block.";
    SiteRate = "rate.site", Rate, 1.0,
        "The site has had more submissions than its limit. Holds by itself, and never helps to \
         block.";

    Advert = "purpose.advert", Purpose, 1.0,
        "The text advertises an ordinary business.";
    Pitch = "purpose.pitch", Purpose, 1.0,
        "The text sells to the site's owner: search ranking, web design, guest posts or funding.";
    Gambling = "purpose.gambling", Purpose, 1.0,
        "The text advertises betting, an online casino or a lottery.";
    Drugs = "purpose.drugs", Purpose, 1.0,
        "The text sells pills, narcotics or miracle cures.";
    Adult = "purpose.adult", Purpose, 1.0,
        "The text advertises escorts, adult sites or hook-ups.";
    Piracy = "purpose.piracy", Purpose, 1.0,
        "The text offers pirated media, cracked software or cheats.";
    Fakes = "purpose.fakes", Purpose, 1.0,
        "The text sells forged papers, counterfeits, accounts, followers, essays or hacking.";
    Lure = "purpose.lure", Purpose, 1.0,
        "The text is a scam's bait: a false help line, phishing, a prize, or a testimonial for \
         fund recovery, trading, loans or spells.";
    Discussion = "purpose.discussion", Purpose, -1.0,
        "Listed words are in a text that only talks about them. Its weight is the part of theirs \
         that it takes back, times this factor.";
    Noise = "purpose.noise", Evasion, 6.0,
        "A field was made by a machine for no reader: random letters, a scanner's probe or \
         needlessly encoded text.";

    PushedNumber = "content.pushed_number", Wording, 5.0,
        "A phone number is decorated, given four times, or put in a name. Two or three times \
         count for less.";
    Language = "content.language", Style, 5.0,
        "The text is surely in a language that is not among the policy's `languages`. Never helps \
         to block.";
    HiddenLink = "link.hidden", Link, 5.0,
        "A link to a little-known site has only punctuation, or nothing, as its text.";
    DottedEmail = "contact.dotted_email", Contact, 3.0,
        "A Gmail address is cut into scraps by dots, which lets one mailbox pass for many.";
    LanguageModel = "provider.language_model", Provider, 4.5,
        "A language model's opinion. \"Honest\" counts for less, and only against the suspicion \
         of the built-in model. Never helps to block.";
}

impl SignalId {
    /// Whether it comes from what moderators decided on other texts and images.
    pub(crate) fn is_learned(self) -> bool {
        use SignalId::*;
        matches!(
            self,
            Learned | KnownSpam | KnownHonest | SpamDomain | TrustedDomain | KnownSpamImage
        )
    }

    /// Whether it fires on a subject's words, and so also on those who only write about it.
    pub(crate) fn is_topical(self) -> bool {
        use SignalId::*;
        matches!(
            self,
            SpamPhrase
                | ManyPhrases
                | RepeatedPhrase
                | Urgency
                | MoneyClaim
                | CryptoScam
                | ViceAddress
        )
    }

    /// The group that it counts as when a block needs two sorts of evidence. The model reads the
    /// same words as the wording rules, and a link's own words and ending, which are often on the
    /// same topic as the text.
    pub(crate) fn witness(self) -> Group {
        match (self, self.group()) {
            (Self::ViceAddress | Self::KeywordAnchor | Self::SuspiciousTld, _) => Group::Wording,
            (_, Group::Model) => Group::Wording,
            (_, group) => group,
        }
    }
}

impl fmt::Display for SignalId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

/// A name that is not a signal's.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{0}` is not a signal")]
pub struct UnknownSignal(String);

impl FromStr for SignalId {
    type Err = UnknownSignal;

    /// # Errors
    ///
    /// Fails if no signal has exactly this id.
    fn from_str(name: &str) -> Result<Self, UnknownSignal> {
        Self::ALL
            .iter()
            .copied()
            .find(|id| id.as_str() == name)
            .ok_or_else(|| UnknownSignal(name.to_owned()))
    }
}

impl Serialize for SignalId {
    fn serialize<S: Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for SignalId {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        let name = String::deserialize(input)?;
        name.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "openapi")]
impl utoipa::ToSchema for SignalId {}

/// A plain string, since clients must tolerate signals that are added later.
#[cfg(feature = "openapi")]
impl utoipa::PartialSchema for SignalId {
    fn schema() -> utoipa::openapi::RefOr<utoipa::openapi::Schema> {
        String::schema()
    }
}

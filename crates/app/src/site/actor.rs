//! Who is acting, in what role, and on which site.

use std::fmt;
use std::sync::Arc;

use sluicegate_store::{AuditAction, AuditEntry, Role, SubjectType, Timestamp};

use super::channel::Channel;
use super::state::Site;
use crate::support::{Error, Result};

/// Who is acting. Its `Display` is the name in the audit log, which callers filter by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Identity {
    /// A user of the console, by name.
    User(String),
    /// The holder of an API key, by the key's name.
    Key(String),
    /// A client of Akismet's protocol, by its key's name.
    AkismetClient(String),
    CommandLine,
    /// The first start, which creates a site, a user and a key.
    Setup,
    /// The filling of a site with examples.
    Demo,
    /// Screening, which flags the account behind a suspicious name.
    Screening,
    /// Visitors' reports, when together they hide an item.
    Reports,
    Rescan,
    Retention,
    /// Delivery, which disables a webhook whose receiver is gone.
    Outbox,
    /// The passing of time, which ends a suspension.
    Clock,
}

impl fmt::Display for Identity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::User(name) => write!(formatter, "user:{name}"),
            Self::Key(name) => write!(formatter, "key:{name}"),
            Self::AkismetClient(name) => write!(formatter, "akismet:{name}"),
            Self::CommandLine => formatter.write_str("cli"),
            Self::Setup => formatter.write_str("setup"),
            Self::Demo => formatter.write_str("demo"),
            Self::Screening => formatter.write_str("screening"),
            Self::Reports => formatter.write_str("reports"),
            Self::Rescan => formatter.write_str("rescan"),
            Self::Retention => formatter.write_str("retention"),
            Self::Outbox => formatter.write_str("outbox"),
            Self::Clock => formatter.write_str("clock"),
        }
    }
}

/// Someone who has shown who they are. Only this crate makes one, so a role cannot be claimed.
#[derive(Clone)]
#[non_exhaustive]
pub struct Actor {
    pub site: Arc<Site>,
    pub identity: Identity,
    pub role: Role,
    pub channel: Channel,
    /// Whether they may create sites, and manage the users of every site.
    pub spans_sites: bool,
}

impl Actor {
    /// A part of Sluicegate, or the command line. It may do anything.
    pub(crate) fn system(site: Arc<Site>, identity: Identity) -> Self {
        Self {
            site,
            identity,
            role: Role::Admin,
            channel: Channel::NATIVE,
            spans_sites: true,
        }
    }

    /// The same rights under another name, for what Sluicegate does on an actor's behalf.
    pub(crate) fn acting_as(&self, identity: Identity) -> Self {
        Self {
            identity,
            ..self.clone()
        }
    }

    pub fn may(&self, role: Role) -> bool {
        self.role.includes(role)
    }

    /// Fails unless the actor's role includes this one.
    pub fn require(&self, role: Role) -> Result<()> {
        if !self.may(role) {
            let reason = format!("this needs the {role} role, not {}", self.role);
            return Err(Error::Forbidden(reason));
        }
        Ok(())
    }

    /// The name that records of the actor's deeds carry.
    pub(crate) fn name(&self) -> String {
        self.identity.to_string()
    }

    /// An audit entry for something that this actor does.
    pub(crate) fn audit(
        &self,
        subject_type: SubjectType,
        subject: impl ToString,
        action: AuditAction,
        at: Timestamp,
    ) -> AuditEntry {
        let site = self.site.id;
        AuditEntry::new(site, subject_type, subject, action, &self.identity, at)
    }
}

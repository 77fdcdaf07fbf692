//! Who is acting, and on which site.

use std::sync::Arc;

use sluicegate_store::{AuditEntry, Role, SubjectType};

use crate::{Error, Result, Site};

#[derive(Clone)]
pub struct Actor {
    pub site: Arc<Site>,
    pub role: Role,
    /// As it appears in the audit log.
    pub name: String,
    /// Whether it may create sites and manage the users of every site.
    pub spans_sites: bool,
}

impl Actor {
    /// A part of Sluicegate, or the command line.
    pub fn system(site: Arc<Site>, name: &str) -> Self {
        Self {
            site,
            role: Role::Admin,
            name: name.to_owned(),
            spans_sites: true,
        }
    }

    pub fn may(&self, role: Role) -> bool {
        self.role.includes(role)
    }

    pub fn require(&self, role: Role) -> Result<()> {
        if self.may(role) {
            Ok(())
        } else {
            Err(Error::Forbidden(format!(
                "this needs the {role} role, not {}",
                self.role
            )))
        }
    }

    pub(crate) fn audit(
        &self,
        subject_type: SubjectType,
        subject: impl ToString,
        action: &str,
    ) -> AuditEntry {
        AuditEntry::new(self.site.id, subject_type, subject, action, &self.name)
    }
}

//! Judges stored items again under today's rules, in the background. It never overturns a person.

use serde::{Deserialize, Serialize};
use sluicegate_engine::{Analysis, Finding, Group, Outcome, SignalId};
use sluicegate_store::{
    Filter, Item, Job, JobStatus, Json, Page, Paging, Queue, Role, Status, Timestamp, search_terms,
};
use utoipa::ToSchema;

use crate::moderation::accounts;
use crate::screening::flags_account;
use crate::site::read_stored;
use crate::{Actor, App, Error, Result, secret, worker};

const PAGE: usize = 200;
const MOST_LISTED: usize = 200;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum ScanMode {
    /// Only say what would be flagged.
    #[default]
    Preview,
    /// Flag those items, and the accounts whose names they are.
    Flag,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
#[serde(default, deny_unknown_fields)]
pub struct NewScan {
    pub mode: ScanMode,
    /// Only this kind; all unless given.
    pub kind: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, ToSchema)]
pub struct ScanProgress {
    pub mode: ScanMode,
    pub kind: Option<String>,
    pub started_by: String,
    /// How many items the site had at the start.
    pub total: i64,
    pub scanned: i64,
    /// How many items today's rules would hold.
    pub matched: i64,
    /// The ids of the first 200 of those.
    pub submissions: Vec<String>,
    /// The accounts whose names are among them.
    pub accounts: Vec<String>,
}

#[derive(Default, Serialize, Deserialize)]
struct Task {
    progress: ScanProgress,
    cursor: Option<i64>,
    /// Items after this one were judged by today's rules when they came.
    last: i64,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Scan {
    pub id: String,
    pub status: JobStatus,
    pub created_at: Timestamp,
    #[serde(flatten)]
    pub progress: ScanProgress,
}

impl From<Job> for Scan {
    fn from(job: Job) -> Self {
        let progress = Task::deserialize(&*job.task).unwrap_or_default().progress;
        Self {
            id: job.id,
            status: job.status,
            created_at: job.created_at,
            progress,
        }
    }
}

/// Adds again the signals that came from how the item was sent, which cannot be observed a second time.
pub(crate) fn carry_circumstances(item: &Item, analysis: &mut Analysis) {
    for signal in item
        .verdict
        .signals
        .iter()
        .filter(|signal| matches!(signal.id.group(), Group::Form | Group::Rate | Group::Image))
    {
        // Once a person has cleared the item, how it was sent is settled.
        if item.decided_by.is_none() {
            analysis.add(Finding::new(signal.id, signal.evidence.clone()));
        }
    }
}

impl App {
    pub async fn start_scan(&self, actor: &Actor, new: NewScan) -> Result<Scan> {
        actor.require(Role::Moderate)?;
        let kind = new.kind.filter(|kind| !kind.is_empty());
        if kind
            .as_ref()
            .is_some_and(|kind| !actor.site.config().engine.kinds().contains_key(kind))
        {
            return Err(Error::invalid("kind", "is not a kind of this site"));
        }
        if new.mode == ScanMode::Flag && actor.site.config().record.policy.shadow {
            return Err(Error::Conflict(
                "shadow mode hides nothing; use a preview, or turn it off first".to_owned(),
            ));
        }
        let total = self.status_counts(actor).await?.values().sum();
        let progress = ScanProgress {
            mode: new.mode,
            kind,
            started_by: actor.name.clone(),
            total,
            ..Default::default()
        };
        let task = Task {
            progress,
            cursor: None,
            last: self.store.latest_item_seq(actor.site.id).await?,
        };
        let job = Job::new(secret::new_id(), actor.site.id, Queue::Scans, &task);
        self.store
            .commit(sluicegate_store::Writes {
                jobs: vec![job.clone()],
                ..Default::default()
            })
            .await?;
        self.jobs_queued.notify_waiters();
        Ok(job.into())
    }

    pub async fn scan(&self, actor: &Actor, id: &str) -> Result<Scan> {
        actor.require(Role::Moderate)?;
        Ok(self
            .store
            .job(actor.site.id, Queue::Scans, id)
            .await?
            .ok_or(Error::NotFound("scan"))?
            .into())
    }

    pub async fn scans(&self, actor: &Actor, paging: Paging) -> Result<Page<Scan>> {
        actor.require(Role::Moderate)?;
        let page = self.store.scans(actor.site.id, paging).await?;
        Ok(Page {
            items: page.items.into_iter().map(Scan::from).collect(),
            next: page.next,
        })
    }

    /// Saves its place after each page, so that any node can go on from there after a crash.
    pub(crate) async fn run_scan(&self, mut job: Job) -> Result<()> {
        let mut task = Task::deserialize(&*job.task).map_err(Error::internal)?;
        let actor = Actor::system(self.site(job.site).await?, "rescan");
        self.recall(&actor.site).await?;
        while job.status == JobStatus::Queued {
            let page = self
                .store
                .items(
                    job.site,
                    &Filter::default(),
                    Paging::oldest(PAGE).after(task.cursor),
                )
                .await?;
            for item in page.items.iter().filter(|item| item.seq <= task.last) {
                task.progress.scanned += 1;
                self.rescan_item(&actor, item, &mut task.progress).await?;
                tokio::task::yield_now().await;
            }
            task.cursor = page.next.filter(|&next| next < task.last);
            job.status = if task.cursor.is_some() {
                JobStatus::Queued
            } else {
                JobStatus::Done
            };
            job.task = Json(serde_json::to_value(&task).map_err(Error::internal)?);
            job.run_at = Timestamp::now() + worker::LEASE;
            if !self.save_job(&job).await? {
                break;
            }
        }
        Ok(())
    }

    async fn rescan_item(
        &self,
        actor: &Actor,
        item: &Item,
        progress: &mut ScanProgress,
    ) -> Result<()> {
        let undecided =
            item.decided_by.is_none() && matches!(item.status, Status::Approved | Status::Pending);
        if !undecided
            || progress
                .kind
                .as_ref()
                .is_some_and(|kind| *kind != item.kind)
        {
            return Ok(());
        }
        let config = actor.site.config();
        let judged = read_stored(&config.engine, &item.body, |mut analysis| {
            actor
                .site
                .memory
                .read()
                .consult(&mut analysis, secret::unix_now());
            // An old item is no part of today's traffic.
            analysis.retract(SignalId::Burst);
            let verdict = analysis.verdict();
            (verdict.judged() != Outcome::Allow)
                .then(|| (search_terms(analysis.search_words(), &verdict), verdict))
        });
        let Some((terms, mut verdict)) = judged.flatten() else {
            return Ok(());
        };
        // A rescan only ever asks for a look.
        (verdict.outcome, verdict.shadow, verdict.proceed) = (Outcome::Review, None, true);
        verdict.message.clone_from(&item.verdict.message);
        let flagged = Item {
            status: Status::Flagged,
            verdict: Json(verdict),
            terms,
            ..item.clone()
        };
        let account = item
            .account
            .clone()
            .filter(|_| flags_account(&config, &flagged).unwrap_or(false));
        // Shadow mode may have been turned on since the scan began.
        if progress.mode == ScanMode::Flag && !config.record.policy.shadow {
            let mut change = match self.change(actor, &item.id, Some(item.version)).await {
                Err(Error::Conflict(_)) => return Ok(()),
                change => change?,
            };
            change.make_undoable();
            (change.item.status, change.item.verdict, change.item.terms) =
                (flagged.status, flagged.verdict, flagged.terms);
            if account.is_some() {
                accounts::flag_for(
                    &change.transaction,
                    &config,
                    &change.item,
                    &mut change.writes,
                )
                .await?;
            }
            change
                .save(
                    "flag",
                    &format!("a rescan started by {}", progress.started_by),
                )
                .await?;
        }
        progress.matched += 1;
        if progress.submissions.len() < MOST_LISTED {
            progress.submissions.push(item.id.clone());
            progress
                .accounts
                .extend(account.filter(|account| !progress.accounts.contains(account)));
        }
        Ok(())
    }
}

//! From a submission to a verdict, and to a stored item.

mod advice;
mod challenge;
mod edit;
mod forms;
pub(crate) mod geo;
pub(crate) mod images;
pub(crate) mod rate;
pub(crate) mod record;
pub(crate) mod reputation;

pub use advice::Advice;
pub use challenge::Challenge;
pub use edit::Edit;
pub use images::{LARGEST_IMAGE_BYTES, MOST_IMAGES};

use sluicegate_engine::{
    Analysis, Finding, Outcome, Profile, SignalId, Submission, Trace, Verdict,
};
use sluicegate_store::{Account, Item, Role, SubjectType, Timestamp, Window, Writes};

use crate::moderation::accounts;
use crate::secret::{self, id_number};
use crate::{Actor, App, Error, Result, Site, SiteConfig, outbox, stats};

const LONGEST_IDEMPOTENCY_KEY: usize = 255;
/// A submission longer than this takes milliseconds to read, and must not hold up other requests meanwhile.
const LONG_SUBMISSION: usize = 64 << 10;

/// A submission with what came along.
#[derive(Debug, Default)]
pub struct Incoming {
    pub submission: Submission,
    pub images: Vec<Vec<u8>>,
    pub idempotency_key: Option<String>,
    /// Set for clients of Akismet's protocol, which carry no widget and can show no challenge.
    pub(crate) akismet: Option<crate::akismet::Origin>,
}

impl From<Submission> for Incoming {
    fn from(submission: Submission) -> Self {
        Self {
            submission,
            ..Self::default()
        }
    }
}

pub struct Submitted {
    pub item: Item,
    /// The idempotency key was seen before, and this is what it stored then.
    pub replayed: bool,
}

/// What a submission used up, to give back if it cannot be stored.
struct Taken {
    windows: Vec<Window>,
    token: Option<Window>,
}

pub(crate) fn check_idempotency_key(key: Option<&str>) -> Result<()> {
    crate::error::check_length(
        "Idempotency-Key",
        key.unwrap_or_default(),
        LONGEST_IDEMPOTENCY_KEY,
    )
}

impl App {
    /// A verdict with all that the site has learned. Stores nothing and counts nothing.
    pub async fn check(&self, actor: &Actor, incoming: Incoming) -> Result<Verdict> {
        actor.require(Role::Submit)?;
        let (site, config) = (&actor.site, actor.site.config());
        let (submission, images) = self
            .prepare(&config, incoming.submission, incoming.images)
            .await?;
        let mut analysis = self.gather(site, &config, &submission).await?;
        images.judge(site, &mut analysis);
        if let Some(token) = forms::judge(&config, &mut analysis, incoming.akismet.is_none())
            && self.counters.is_spent(token).await
        {
            analysis.add(forms::reused());
        }
        self.ask_providers(site, &config, &mut analysis).await;
        Ok(analysis.into_verdict())
    }

    /// Limits, screens and stores. Returns once the item is on disk.
    pub async fn submit(&self, actor: &Actor, incoming: Incoming) -> Result<Submitted> {
        actor.require(Role::Submit)?;
        let Incoming {
            submission,
            images,
            idempotency_key,
            akismet,
        } = incoming;
        check_idempotency_key(idempotency_key.as_deref())?;
        let once = idempotency_key.map(|key| (key, request_hash(&submission)));
        if let Some(earlier) = self.replay(actor, once.as_ref()).await? {
            return Ok(earlier);
        }
        let (site, config) = (&actor.site, actor.site.config());
        let (submission, images) = self.prepare(&config, submission, images).await?;
        let mut analysis = self.gather(site, &config, &submission).await?;
        images.judge(site, &mut analysis);
        let taken = self
            .let_in(site, &config, &mut analysis, akismet.is_none())
            .await?;
        self.ask_providers(site, &config, &mut analysis).await;

        let mut item = record::new_item(site.id, self.id, &analysis);
        item.extras.image_hashes = images.hashes();
        (item.idempotency_key, item.request_hash) = once.clone().unzip();
        if let Some(origin) = akismet {
            (item.match_key, item.extras.callback) = (Some(origin.match_key), origin.callback);
        }
        if let Err(error) = self.store_new(actor, &config, &item).await {
            self.counters.refund(&taken.windows).await;
            if let Some(token) = taken.token {
                self.counters.unspend(token).await;
            }
            // A retry may have raced with the request that it repeats.
            let raced = matches!(error, Error::Store(sluicegate_store::Error::Duplicate));
            return self
                .replay(actor, once.as_ref().filter(|_| raced))
                .await?
                .ok_or(error);
        }
        if let Some(trace) = Trace::of(&analysis) {
            site.memory
                .write()
                .observe(id_number(&item.id), trace, item.created_at.seconds());
        }
        Ok(Submitted {
            item,
            replayed: false,
        })
    }

    /// What the site makes of a text by itself, for a moderator to try. No outside service is asked.
    pub async fn try_text(&self, actor: &Actor, mut submission: Submission) -> Result<Verdict> {
        actor.require(Role::Moderate)?;
        submission.replace_nul();
        Ok(self
            .gather(&actor.site, &actor.site.config(), &submission)
            .await?
            .into_verdict())
    }

    /// Runs the demonstration form's submission past every guard, and stores nothing.
    pub async fn try_form(&self, mut submission: Submission) -> Result<Verdict> {
        let site = self.demo_site().await?;
        let config = site.config();
        submission.replace_nul();
        let mut analysis = config.engine.analyse(&submission)?;
        self.let_in(&site, &config, &mut analysis, true).await?;
        Ok(analysis.into_verdict())
    }

    /// The form's signals, the challenge and the rate limits. Nothing is counted or spent unless it gets through.
    async fn let_in(
        &self,
        site: &Site,
        config: &SiteConfig,
        analysis: &mut Analysis<'_>,
        from_browser: bool,
    ) -> Result<Taken> {
        let token = forms::judge(config, analysis, from_browser);
        let limits = rate::Limits::of(config, analysis);
        if from_browser && config.settings().challenge.is_some() {
            // Nobody is asked to solve a challenge only to be refused.
            limits.refuse(site, &self.counters.peek(&limits.windows).await)?;
            self.challenge_if_due(site, config, analysis).await?;
        }
        let admission = self.counters.take(&limits.windows).await;
        limits.refuse(site, &admission)?;
        limits.judge(&admission, analysis);
        let mut spent = None;
        if let Some(token) = token {
            if self.counters.spend(token).await {
                spent = Some(token);
            } else {
                analysis.add(forms::reused());
            }
        }
        Ok(Taken {
            windows: limits.windows,
            token: spent,
        })
    }

    async fn replay(
        &self,
        actor: &Actor,
        once: Option<&(String, String)>,
    ) -> Result<Option<Submitted>> {
        let Some((key, hash)) = once else {
            return Ok(None);
        };
        let Some(item) = self
            .store
            .item_with_idempotency_key(actor.site.id, key)
            .await?
        else {
            return Ok(None);
        };
        if item
            .request_hash
            .as_ref()
            .is_some_and(|earlier| earlier != hash)
        {
            return Err(Error::invalid(
                "Idempotency-Key",
                "was used before for a different submission",
            ));
        }
        Ok(Some(Submitted {
            item,
            replayed: true,
        }))
    }

    async fn prepare(
        &self,
        config: &SiteConfig,
        mut submission: Submission,
        images: Vec<Vec<u8>>,
    ) -> Result<(Submission, images::Seen)> {
        submission.replace_nul();
        forms::collect_honeypots(config, &mut submission);
        let seen = self.read_images(images).await?;
        seen.describe(config, &mut submission);
        Ok((submission, seen))
    }

    /// The engine's analysis, with what the site knows of the text and of who sent it.
    pub(crate) async fn gather<'a>(
        &self,
        site: &Site,
        config: &'a SiteConfig,
        submission: &'a Submission,
    ) -> Result<Analysis<'a>> {
        self.recall(site).await?;
        let length =
            submission.title.len() + submission.content.len() + submission.author.name.len();
        let analyse = || config.engine.analyse(submission);
        let is_long =
            length + submission.fields.values().map(String::len).sum::<usize>() > LONG_SUBMISSION;
        let can_hand_off = || {
            tokio::runtime::Handle::current().runtime_flavor()
                == tokio::runtime::RuntimeFlavor::MultiThread
        };
        let mut analysis = if is_long && can_hand_off() {
            tokio::task::block_in_place(analyse)
        } else {
            analyse()
        }?;
        site.memory
            .read()
            .consult(&mut analysis, secret::unix_now());
        if self.is_suspended(site, &submission.account).await? {
            analysis.add(Finding::new(
                SignalId::SuspendedAccount,
                "the account is suspended",
            ));
        }
        if self.judge_reputation(site, &mut analysis).await.is_err() {
            analysis.skip("reputation", "the database did not answer");
        }
        self.geo.judge(config.settings(), &mut analysis);
        Ok(analysis)
    }

    async fn is_suspended(&self, site: &Site, account: &str) -> Result<bool> {
        if account.is_empty() {
            return Ok(false);
        }
        let found = self
            .accounts
            .get(
                (site.id, account.to_owned()),
                self.store.account(site.id, account),
            )
            .await?;
        Ok(found.is_some_and(|account| account.is_suspended(Timestamp::now())))
    }

    async fn store_new(&self, actor: &Actor, config: &SiteConfig, item: &Item) -> Result<()> {
        let mut writes = Writes::default();
        let mut entry = actor.audit(SubjectType::Submission, &item.id, "submit");
        entry.to_status = Some(item.status.to_string());
        writes.audit.push(entry);
        writes
            .accounts
            .extend(item.account.iter().map(|id| Account::new(item.site, id)));
        writes.jobs.extend(outbox::alert_for_new(config, item));
        writes.reputations.extend(reputation::for_new(item));
        stats::count(item, 1, &mut writes.counts);
        writes.items.push(item.clone());
        let (changed, has_jobs) = (writes.reputations.clone(), !writes.jobs.is_empty());
        if flags_account(config, item)? {
            let transaction = self.store.begin().await?;
            accounts::flag_for(&transaction, config, item, &mut writes).await?;
            transaction.write(&writes).await?;
            transaction.commit().await?;
        } else {
            self.store.commit(writes).await?;
        }
        self.forget_cached(&changed);
        if has_jobs {
            self.jobs_queued.notify_waiters();
        }
        Ok(())
    }
}

/// Whether an item is a suspicious name, sign-up or invitation of some account.
pub(crate) fn flags_account(config: &SiteConfig, item: &Item) -> Result<bool> {
    let suspicious = item.verdict.outcome != Outcome::Allow;
    Ok(suspicious && item.account.is_some() && config.kind(&item.kind)?.profile == Profile::Name)
}

/// Leaves out the form's token and challenge, which a retry may have renewed.
fn request_hash(submission: &Submission) -> String {
    let mut submission = submission.clone();
    submission.form = Default::default();
    secret::hash(&[&serde_json::to_string(&submission).unwrap_or_default()])
}

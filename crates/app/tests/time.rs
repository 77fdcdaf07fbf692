//! What lapses with time, on a real database under a clock that the test moves.

#![expect(
    clippy::unwrap_used,
    reason = "a test's helper fails as the test would"
)]

use std::net::Ipv4Addr;
use std::sync::Arc;
use std::time::Duration;

use sluicegate_app::moderation::{self, AccountAction, AccountDecision};
use sluicegate_app::{Actor, App, Clock, Options, access, screening};
use sluicegate_engine::{SignalId, Submission};
use sluicegate_store::{AccountId, AccountStatus, Location, Timestamp};
use tempfile::TempDir;

const SECOND: Duration = Duration::from_secs(1);

struct Node {
    app: Arc<App>,
    clock: Clock,
    operator: Actor,
    _folder: TempDir,
}

async fn start() -> Node {
    let folder = TempDir::new().unwrap();
    let clock = Clock::manual(Timestamp::from_day(20_000));
    let options = Options {
        clock: clock.clone(),
        ..Options::new(Location::Sqlite(folder.path().join("test.db")))
    };
    let app = App::open(options).await.unwrap();

    Node {
        operator: access::first_site_operator(&app).await.unwrap(),
        app,
        clock,
        _folder: folder,
    }
}

impl Node {
    async fn fires(&self, signal: SignalId, submission: &Submission) -> bool {
        let incoming = submission.clone().into();
        let verdict = screening::check(&self.app, &self.operator, incoming).await;
        verdict.unwrap().signal(signal).is_some()
    }
}

#[tokio::test]
async fn a_session_lasts_two_weeks() {
    let Node {
        app,
        clock,
        _folder,
        ..
    } = start().await;
    let first = access::set_up(&app).await.unwrap().unwrap();
    let from = access::Origin {
        ip: Ipv4Addr::LOCALHOST.into(),
        device_token: None,
    };
    let token = access::sign_in(&app, &first.user, &first.password, from);
    let token = token.await.unwrap().session_token;

    clock.advance(Duration::from_hours(14 * 24) - SECOND);
    assert!(access::session_user(&app, &token).await.unwrap().is_some());

    clock.advance(SECOND);
    assert!(access::session_user(&app, &token).await.unwrap().is_none());
}

#[tokio::test]
async fn a_suspension_ends_at_its_time_in_the_clocks_name() {
    let node = start().await;
    let (app, operator) = (&node.app, &node.operator);
    let team = AccountId::new("team");
    let mut submission = Submission::comment("The second example fails on my machine.");
    submission.account = team.to_string();
    let suspension = AccountDecision {
        action: AccountAction::Suspend,
        reason: None,
        until: Some(node.clock.now().add_days(1)),
        version: None,
    };
    let suspended = moderation::decide_account(app, operator, &team, suspension).await;
    assert_eq!(suspended.unwrap().status, AccountStatus::Suspended);

    node.clock.advance(Duration::from_hours(24) - SECOND);
    assert!(node.fires(SignalId::SuspendedAccount, &submission).await);

    node.clock.advance(SECOND);
    assert!(!node.fires(SignalId::SuspendedAccount, &submission).await);
    let history = moderation::account_history(app, operator, &team).await;
    let last = history.unwrap().pop().unwrap();
    assert_eq!(last.actor, "clock");
    assert_eq!(last.to_status.as_deref(), Some("active"));
    assert_eq!(last.at, node.clock.now());
}

#[tokio::test]
async fn an_ip_addresses_record_lapses_after_thirty_idle_days() {
    let node = start().await;
    let mut submission = Submission::comment("The second example fails on my machine.");
    submission.context.ip = "192.0.2.1".to_owned();
    let submitted = screening::submit(&node.app, &node.operator, submission.clone().into()).await;
    assert!(submitted.unwrap().item.is_visible());

    node.clock.advance(Duration::from_hours(30 * 24) - SECOND);
    assert!(node.fires(SignalId::AddressRecord, &submission).await);

    node.clock.advance(SECOND);
    assert!(!node.fires(SignalId::AddressRecord, &submission).await);
}

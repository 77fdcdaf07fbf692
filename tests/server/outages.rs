//! PostgreSQL and Redis fail as the manual promises.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::durability::{assert_refuses_then_recovers, assert_still_taught, fill};
use crate::harness::*;
use crate::nodes::postgres_url;

/// A line to the database that a test can cut or silence.
struct Relay {
    /// The database's URL, by way of the relay.
    url: String,
    /// Both ends of each connection that is being relayed. It is `None` while the line is cut.
    streams: Arc<Mutex<Option<Vec<TcpStream>>>>,
    /// A connection passes bytes only in the era in which it was made, and only in an even one.
    era: Arc<AtomicUsize>,
}

impl Relay {
    fn start(database_url: &str) -> Self {
        let (_, after_user) = database_url.rsplit_once('@').unwrap();
        let target = after_user.split('/').next().unwrap().to_owned();
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let relay = Self {
            url: database_url.replace(&target, &listener.local_addr().unwrap().to_string()),
            streams: Arc::new(Mutex::new(Some(Vec::new()))),
            era: Arc::default(),
        };

        let (streams, era) = (Arc::clone(&relay.streams), Arc::clone(&relay.era));
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                if let Some(open) = streams.lock().unwrap().as_mut() {
                    let database = TcpStream::connect(&target).unwrap();
                    forward(&client, &database, &era);
                    forward(&database, &client, &era);
                    open.extend([client, database]);
                }
            }
        });
        relay
    }

    fn cut(&self) {
        let open = self.streams.lock().unwrap().take();
        for stream in open.into_iter().flatten() {
            // The other end may have closed it already.
            let _ = stream.shutdown(Shutdown::Both);
        }
    }

    fn mend(&self) {
        *self.streams.lock().unwrap() = Some(Vec::new());
    }

    /// Silences the line, or lets new connections through again. The old ones stay silent.
    fn toggle_silence(&self) {
        self.era.fetch_add(1, Ordering::SeqCst);
    }
}

fn forward(from: &TcpStream, to: &TcpStream, era: &Arc<AtomicUsize>) {
    let mut from = from.try_clone().unwrap();
    let mut to = to.try_clone().unwrap();
    to.set_nodelay(true).unwrap();
    let era = Arc::clone(era);
    let born = era.load(Ordering::SeqCst);

    std::thread::spawn(move || {
        let mut buffer = [0; 8192];
        while let Ok(length @ 1..) = from.read(&mut buffer) {
            let is_silent = born % 2 == 1 || era.load(Ordering::SeqCst) != born;
            if is_silent || to.write_all(&buffer[..length]).is_err() {
                return;
            }
        }
    });
}

fn assert_only_checks_work(server: &Server) {
    assert_eq!(server.try_get("/readyz").status, 503);
    assert_eq!(server.try_get("/healthz").status, 200);
    assert_eq!(
        server.check(from_address(HONEST, "192.0.2.1"))["verdict"],
        "allow"
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_lost_database_is_a_503_until_it_is_back() {
    let installation = Installation::new();
    let relay = Relay::start(postgres_url(&installation));
    let server = installation.serve(&["--database-url", &relay.url]);
    let cut = || {
        relay.cut();
        assert_only_checks_work(&server);
    };

    assert_refuses_then_recovers(&server, cut, || relay.mend());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_silent_database_is_a_503_and_a_failover_needs_no_restart() {
    let installation = Installation::new();
    let relay = Relay::start(postgres_url(&installation));
    let server = installation.serve(&["--database-url", &relay.url]);
    server.submit(HONEST);

    relay.toggle_silence();
    assert_eq!(server.try_submit(HONEST).status, 503);
    assert_only_checks_work(&server);
    assert_contains(&server.log(), "PostgreSQL does not answer");

    relay.toggle_silence();
    eventually(|| server.try_submit(HONEST).status == 201);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_frozen_node_loses_its_locks() {
    let server = Server::start();
    let item = server.submit(HONEST);

    server.installation.with_app(async |app| {
        let frozen = app.store().begin().await.unwrap();
        let site = app.store().sites().await.unwrap()[0].seq;
        frozen.lock_site(site).await.unwrap();

        eventually(|| server.try_decide(&item, json!({"action": "spam"})).status == 200);
        assert!(frozen.commit().await.is_err());
    });
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_that_takes_no_writes_is_not_ready() {
    let installation = Installation::new();
    drop(installation.serve(&[]));
    let url = postgres_url(&installation);

    let read_only = format!("{url}?options[default_transaction_read_only]=on");
    let server = installation.serve(&["--database-url", &read_only]);

    assert_eq!(server.try_get("/readyz").status, 503);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_key_that_was_revoked_elsewhere_does_not_outlive_the_database() {
    let installation = Installation::new();
    let relay = Relay::start(postgres_url(&installation));
    let server = installation.serve(&["--database-url", &relay.url]);
    let issued = server.post("/v1/keys", json!({"role": "submit"})).ok();
    let revoked = server.with_key(text_of(&issued["key"]));
    revoked.check(HONEST);

    installation.run(&["key", "revoke", issued["id"].to_string().trim_matches('"')]);
    // Changes that the node follows in turn take it through whole rounds of its chores.
    for version in [100, 200, 300] {
        installation.run_sql(&format!("UPDATE sites SET version = {version}"));
        eventually(|| server.get("/v1/policy")["version"] == version);
    }
    relay.cut();

    assert_eq!(
        revoked.post("/v1/check", json!({"content": HONEST})).status,
        503
    );
    assert_eq!(server.check(HONEST)["verdict"], "allow");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_wrong_authority_or_encoding_is_refused_at_the_start() {
    let installation = Installation::new();
    let url = postgres_url(&installation);
    let start = |url: &str| installation.run_failing(&["site", "list", "--database-url", url]);

    let no_authority = installation.write("none.pem", "");
    let errors = start(&format!("{url}?sslmode=require&sslrootcert={no_authority}"));
    assert_contains(&errors, "certificate");

    let (server, name) = url.rsplit_once('/').unwrap();
    let create = format!("CREATE DATABASE {name}_latin ENCODING LATIN1 TEMPLATE template0");
    stdout(
        Command::new("psql")
            .args([url, "-c", &create])
            .output()
            .unwrap(),
    );
    assert_contains(&start(&format!("{server}/{name}_latin")), "LATIN1");
}

/// A server of another program, on a loopback port of its own.
struct Service {
    process: Child,
    port: u16,
}

impl Service {
    fn start(command: impl FnOnce(u16) -> Command) -> Self {
        let port = TcpListener::bind("127.0.0.1:0")
            .unwrap()
            .local_addr()
            .unwrap()
            .port();
        let process = command(port).stdout(Stdio::null()).spawn().unwrap();

        let service = Self { process, port };
        eventually(|| TcpStream::connect(("127.0.0.1", port)).is_ok());
        service
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        // It may have stopped already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn pgbouncer_works_with_its_default_settings() {
    let installation = Installation::new();
    let (server, database) = postgres_url(&installation).rsplit_once('/').unwrap();
    let (_, postgres_port) = server.rsplit_once(':').unwrap();
    let bouncer = Service::start(|port| {
        let settings = format!(
            "[databases]\n* = host=127.0.0.1 port={postgres_port} user=sluicegate\n\
             [pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nauth_type = any\n\
             unix_socket_dir =\n"
        );
        let mut command = Command::new("/usr/sbin/pgbouncer");
        command.args(["--quiet", &installation.write("pgbouncer.ini", settings)]);
        // It refuses to run as root.
        if std::fs::metadata("/proc/self")
            .is_ok_and(|own| std::os::unix::fs::MetadataExt::uid(&own) == 0)
        {
            command.args(["--user", "nobody"]);
        }
        command
    });

    let url = format!(
        "postgres://sluicegate@127.0.0.1:{}/{database}",
        bouncer.port
    );
    let server = installation.serve(&["--database-url", &url]);

    fill(&server);
    assert_still_taught(&server);
    assert_eq!(at_once(30, |_| server.try_submit(HONEST).status), [201; 30]);
}

#[test]
#[ignore = "needs Redis"]
fn redis_is_ready_only_if_it_can_count_and_what_it_forgets_the_node_remembers() {
    let redis = Service::start(|port| {
        let mut command = Command::new("redis-server");
        command.args([
            "--bind",
            "127.0.0.1",
            "--save",
            "",
            "--port",
            &port.to_string(),
        ]);
        command
    });
    let tell_redis = |words: &str| {
        let mut command = Command::new("redis-cli");
        command
            .args(["-p", &redis.port.to_string()])
            .args(words.split(' '));
        stdout(command.output().unwrap());
    };
    let url = format!("redis://127.0.0.1:{}", redis.port);
    let server = Installation::new().serve(&["--redis-url", &url]);
    let thanks = || {
        server
            .try_submit(from_address("Thanks", "192.0.2.1"))
            .status
    };

    while thanks() != 429 {}
    tell_redis("flushall");
    assert_eq!(thanks(), 429);

    tell_redis("client kill type normal");
    assert_eq!(server.get("/readyz")["redis"], true);

    tell_redis("config set maxmemory 1");
    assert_eq!(server.get("/readyz")["redis"], false);
}

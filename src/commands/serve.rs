//! `sluicegate serve`: runs the server until it is told to stop.

use std::io::{IsTerminal, Write};
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Args;
use sluicegate_app::App;
use sluicegate_app::access::{self, FirstStart};
use sluicegate_app::flows::demo;
use sluicegate_app::flows::worker::Workers;
use tokio::net::TcpListener;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::config::{Config, LogFormat, ServerFlags, StorageFlags};
use crate::installation::{IfMissing, open_configured};

/// Run the API and the console
///
/// The first start creates a site and an admin, and shows the password and a key once.
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate serve
  sluicegate serve --demo --data /tmp/sluicegate-demo
  sluicegate serve --listen 0.0.0.0:8080 --database-url postgres://sluicegate@db/sluicegate \
    --redis-url redis://cache")]
pub struct Serve {
    /// Fill an empty site with model-written examples, to look around in
    #[arg(long)]
    demo: bool,

    #[command(flatten)]
    storage: StorageFlags,

    #[command(flatten)]
    server: ServerFlags,
}

impl Serve {
    pub async fn run(self) -> Result<()> {
        let config = Config::load(self.storage, self.server)?;
        start_logging(&config)?;
        let shutdown = shutdown_signal()?;

        // This comes first, so that a busy port does not use up the one showing of the password.
        let listener = TcpListener::bind(config.listen_address()?)
            .await
            .with_context(|| format!("cannot listen on {}", config.listen))?;

        let app = open_configured(&config, IfMissing::Create).await?;
        let options = config.web_options()?;

        let mut greeting = String::new();
        let first_start = access::set_up(&app).await?;
        if let Some(first_start) = first_start {
            greeting += &first_start_notice(first_start);
        }
        if self.demo {
            greeting += fill_demo(&app).await?;
        }

        let url = format!("http://{}{}/", listener.local_addr()?, options.prefix);
        writeln!(
            std::io::stdout(),
            "{greeting}Sluicegate is listening on {url}"
        )?;

        let workers = Workers::start(&app);
        sluicegate_web::serve(listener, Arc::clone(&app), options, shutdown).await;
        workers.stop().await;

        app.store().close().await;
        tracing::info!("stopped");
        Ok(())
    }
}

fn first_start_notice(
    FirstStart {
        user,
        password,
        key,
    }: FirstStart,
) -> String {
    format!(
        "First start. These are shown only once:

  Console user  {user}
  Password      {password}
  API key       {key}

"
    )
}

/// Adds the examples, and returns what the user should be told about that, if anything.
async fn fill_demo(app: &App) -> Result<&'static str> {
    let operator = access::first_site_operator(app).await?;
    let was_filled = demo::fill_site(app, &operator).await?;

    if was_filled {
        Ok("")
    } else {
        Ok("The site already has submissions, so no examples were added.\n")
    }
}

fn start_logging(config: &Config) -> Result<()> {
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match config.log_format {
        LogFormat::Text => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };

    // A library's lines are left out, because they may quote a query or a URL that holds a secret.
    let only_ours = Targets::new().with_target("sluicegate", config.log_level()?);

    tracing_subscriber::registry()
        .with(lines)
        .with(only_ours)
        .try_init()?;
    Ok(())
}

/// Listens from the moment of the call, so that a signal during start-up is not lost.
#[cfg(unix)]
fn shutdown_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;

    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn shutdown_signal() -> Result<impl Future<Output = ()>> {
    Ok(async {
        // If Ctrl-C cannot be listened for, the server stops rather than be unstoppable.
        let _ = tokio::signal::ctrl_c().await;
    })
}

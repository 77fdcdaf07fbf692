use std::io::{IsTerminal, Write};

use anyhow::{Context, Result};
use clap::Args;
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
  sluicegate serve --listen 0.0.0.0:8080 --database-url postgres://sluicegate@db/sluicegate --redis-url redis://cache")]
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
        // Bound first, so that a busy port does not use up the one showing of the password.
        let listener = TcpListener::bind(config.listen_address()?)
            .await
            .with_context(|| format!("cannot listen on {}", config.listen))?;
        let (app, options) = (
            open_configured(&config, IfMissing::Create).await?,
            config.web_options()?,
        );
        let mut greeting = String::new();
        if let Some(first) = app.set_up().await? {
            greeting += "First start. These are shown only once:\n\n";
            greeting += &format!(
                "  Console user  {}\n  Password      {}\n  API key       {}\n\n",
                first.user, first.password, first.key
            );
        }
        if self.demo && !app.fill_demo(&app.first_site_operator().await?).await? {
            greeting += "The site already has submissions, so no examples were added.\n";
        }
        writeln!(
            std::io::stdout(),
            "{greeting}Sluicegate is listening on http://{}{}/",
            listener.local_addr()?,
            options.prefix
        )?;

        let mut workers = app.start_workers();
        sluicegate_web::serve(listener, app.clone(), options, shutdown).await;
        workers.shutdown().await;
        if let Err(error) = app.store_refusals().await {
            tracing::warn!(%error, "the last rate-limit refusals were not counted");
        }
        app.store().close().await?;
        tracing::info!("stopped");
        Ok(())
    }
}

/// Only Sluicegate's own lines: a library's may quote a query or an address with a secret in it.
fn start_logging(config: &Config) -> Result<()> {
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_target(false)
        .log_internal_errors(false);
    let lines = match config.log_format {
        LogFormat::Text => lines.with_ansi(std::io::stderr().is_terminal()).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).boxed(),
    };
    Ok(tracing_subscriber::registry()
        .with(lines)
        .with(Targets::new().with_target("sluicegate", config.log_level()?))
        .try_init()?)
}

#[cfg(unix)]
fn shutdown_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (
        signal(SignalKind::terminate())?,
        signal(SignalKind::interrupt())?,
    );
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn shutdown_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}

//! `sluicegate user`: manages the console's users.

use std::io::Write;
use std::path::Path;

use anyhow::Result;
use clap::{Args, Subcommand};
use sluicegate_app::App;
use sluicegate_app::access::{self, NewUser, generate_password};
use sluicegate_store::Role;

use crate::config::StorageFlags;
use crate::input::read_text;
use crate::installation::{IfMissing, open_installation};
use crate::output::write_table;

/// Manage the people who sign in to the console
#[derive(Args)]
#[command(after_help = "Examples:
  sluicegate user create moderator1 --site shop
  sluicegate user create owner --role admin --password-stdin < password.txt
  sluicegate user password admin
  sluicegate user remove moderator1")]
pub struct User {
    #[command(subcommand)]
    action: Action,

    #[command(flatten)]
    storage: StorageFlags,
}

#[derive(Subcommand)]
enum Action {
    /// Create a user, and print their password
    Create(Create),
    /// Give a user a new password, print it, and sign them out
    Password {
        name: String,

        #[command(flatten)]
        source: PasswordSource,
    },
    /// List the users
    List,
    /// Remove a user
    Remove { name: String },
}

#[derive(Args)]
struct Create {
    name: String,

    /// moderate or admin
    #[arg(long, default_value = "moderate")]
    role: Role,

    /// Keep the user to this site; without it they work on all
    #[arg(long, value_name = "NAME")]
    site: Option<String>,

    #[command(flatten)]
    source: PasswordSource,
}

#[derive(Args)]
struct PasswordSource {
    /// Read the password from standard input instead of making one
    #[arg(long)]
    password_stdin: bool,
}

impl PasswordSource {
    fn obtain(&self) -> Result<String> {
        if self.password_stdin {
            let line = read_text(Path::new("-"))?;
            return Ok(line.trim_end_matches(['\r', '\n']).to_owned());
        }

        let password = generate_password()?;
        Ok(password)
    }

    fn show_if_generated(&self, password: &str) -> Result<()> {
        if !self.password_stdin {
            writeln!(std::io::stdout(), "{password}")?;
        }

        Ok(())
    }
}

impl User {
    pub async fn run(self) -> Result<()> {
        let if_missing = match self.action {
            Action::Create(_) => IfMissing::Create,
            Action::Password { .. } | Action::List | Action::Remove { .. } => IfMissing::Fail,
        };
        let app = open_installation(self.storage, if_missing).await?;

        match self.action {
            Action::Create(arguments) => create(&app, arguments).await,
            Action::Password { name, source } => reset_password(&app, &name, &source).await,
            Action::List => list(&app).await,
            Action::Remove { name } => remove(&app, &name).await,
        }
    }
}

async fn create(app: &App, arguments: Create) -> Result<()> {
    // A user who is kept to one site belongs to the site of whoever creates them.
    let actor = match &arguments.site {
        Some(site) => access::operator(app, Some(site)).await?,
        None => access::first_site_operator(app).await?,
    };

    let password = arguments.source.obtain()?;
    let user = NewUser {
        name: arguments.name,
        role: arguments.role,
        password: password.clone(),
        all_sites: arguments.site.is_none(),
    };
    access::create_user(app, &actor, user).await?;

    arguments.source.show_if_generated(&password)
}

async fn reset_password(app: &App, name: &str, source: &PasswordSource) -> Result<()> {
    let actor = access::first_site_operator(app).await?;

    let password = source.obtain()?;
    access::reset_password(app, &actor, name, password.clone()).await?;

    source.show_if_generated(&password)
}

async fn list(app: &App) -> Result<()> {
    let actor = access::first_site_operator(app).await?;
    let sites = app.store().sites().await?;
    let users = access::users(app, &actor).await?;

    let mut rows = Vec::new();
    for user in users {
        let site = sites.iter().find(|site| Some(site.seq) == user.site);
        let site_name = site.map_or("(all)", |site| &site.name);
        rows.push([user.name, user.role.to_string(), site_name.to_owned()]);
    }

    write_table(&mut std::io::stdout(), ["name", "role", "site"], rows)
}

async fn remove(app: &App, name: &str) -> Result<()> {
    let actor = access::first_site_operator(app).await?;
    access::remove_user(app, &actor, name).await?;

    Ok(())
}

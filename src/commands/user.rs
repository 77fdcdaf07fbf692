use std::io::Write;

use anyhow::Result;
use clap::{Args, Subcommand};
use sluicegate_app::access::{NewUser, generate_password};
use sluicegate_store::Role;

use crate::config::StorageFlags;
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
    Create {
        name: String,
        /// moderate or admin
        #[arg(long, default_value = "moderate")]
        role: Role,
        /// Keep the user to this site; without it they work on all
        #[arg(long, value_name = "NAME")]
        site: Option<String>,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// Give a user a new password, print it, and sign them out
    Password {
        name: String,
        #[command(flatten)]
        password: PasswordSource,
    },
    /// List the users
    List,
    /// Remove a user
    Remove { name: String },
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
            Ok(crate::input::read_text("-".as_ref())?
                .trim_end_matches(['\r', '\n'])
                .to_owned())
        } else {
            Ok(generate_password()?)
        }
    }

    fn show(&self, password: &str) -> Result<()> {
        if self.password_stdin {
            Ok(())
        } else {
            Ok(writeln!(std::io::stdout(), "{password}")?)
        }
    }
}

impl User {
    pub async fn run(self) -> Result<()> {
        let if_missing = match self.action {
            Action::Create { .. } => IfMissing::Create,
            _ => IfMissing::Fail,
        };
        let app = open_installation(self.storage, if_missing).await?;
        let actor = match &self.action {
            Action::Create {
                site: Some(site), ..
            } => app.operator(Some(site)).await?,
            _ => app.first_site_operator().await?,
        };
        match self.action {
            Action::Create {
                name,
                role,
                site,
                password: source,
            } => {
                let password = source.obtain()?;
                app.create_user(
                    &actor,
                    NewUser {
                        name,
                        role,
                        password: password.clone(),
                        all_sites: site.is_none(),
                    },
                )
                .await?;
                source.show(&password)
            }
            Action::Password {
                name,
                password: source,
            } => {
                let password = source.obtain()?;
                app.reset_password(&actor, &name, password.clone()).await?;
                source.show(&password)
            }
            Action::List => {
                let sites = app.store().sites().await?;
                let site_name = |seq| {
                    sites
                        .iter()
                        .find(|site| Some(site.seq) == seq)
                        .map_or("(all)", |site| &site.name)
                        .to_owned()
                };
                let rows = app
                    .users(&actor)
                    .await?
                    .into_iter()
                    .map(|user| vec![user.name, user.role.to_string(), site_name(user.site)]);
                write_table(&mut std::io::stdout(), &["name", "role", "site"], rows)
            }
            Action::Remove { name } => Ok(app.remove_user(&actor, &name).await?),
        }
    }
}

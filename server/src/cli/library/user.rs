//! `rubrica user`

use std::io::{BufRead, IsTerminal, Read};

use library::{Error, Library, Result, Role};

use super::{Location, OPERATOR, print};
use crate::cli::{Status, say};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make an account
    Add {
        name: String,
        /// lister, viewer, creator, editor, approver or admin
        #[arg(long)]
        role: Role,
        #[command(flatten)]
        password: Password,
    },
    /// Print a new bearer token for the API
    Token { name: String },
    /// End all of a user's tokens and sessions
    Revoke { name: String },
    /// Change a password
    Password {
        name: String,
        #[command(flatten)]
        password: Password,
    },
    /// Change a role
    Role { name: String, role: Role },
    /// Delete an account. Its revisions keep the name
    Remove { name: String },
    /// List the accounts
    List,
}

#[derive(clap::Args)]
pub struct Password {
    /// Read the password from the first line of standard input
    #[arg(long, required = true)]
    password_stdin: bool,
}

fn read_password() -> Result<String> {
    if std::io::stdin().is_terminal() {
        say("Type the password, then Enter. It will be visible.");
    }
    let mut line = String::new();
    let read = std::io::stdin().lock().take(1 << 13).read_line(&mut line);
    read.map_err(|cause| Error::Refused(format!("standard input: {cause}")))?;
    Ok(line.trim_start_matches('\u{FEFF}').trim_end_matches(['\r', '\n']).into())
}

pub fn run(folder: &Location, command: Command) -> Result<Status> {
    let open = if matches!(command, Command::Add { .. }) { Library::create } else { Library::open };
    let library = open(folder.place())?;
    match command {
        Command::Add { name, role, .. } => {
            let user = library.add_user(OPERATOR, &name, role, &read_password()?)?;
            say(format_args!("Added {} as {role}.", user.name));
        }
        Command::Token { name } => return print(library.new_token(OPERATOR, &name)? + "\n"),
        Command::Revoke { name } => {
            say(format_args!("Tokens and sessions ended: {}.", library.revoke(OPERATOR, &name)?))
        }
        Command::Password { name, .. } => {
            library.set_password(OPERATOR, &name, &read_password()?)?
        }
        Command::Role { name, role } => library.set_role(OPERATOR, &name, role)?,
        Command::Remove { name } => library.remove_user(OPERATOR, &name)?,
        Command::List => {
            let users = library.users(OPERATOR)?;
            return print(
                users
                    .iter()
                    .map(|user| format!("{}\t{}\n", user.name, user.role))
                    .collect::<String>(),
            );
        }
    }
    Ok(Status::Done)
}

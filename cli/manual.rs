//! Shell completions and man pages, made from the command line's own definition.

use std::io::Write;
use std::path::PathBuf;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::Result;
use crate::args::Command;

#[derive(clap::Subcommand)]
pub enum Manual {
    /// Print the completions for a shell
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Print the man page, or write one for each command
    Man {
        /// The folder to write them in, such as /usr/local/share/man/man1
        out: Option<PathBuf>,
    },
}

impl Manual {
    pub fn run(self, out: &mut impl Write) -> Result<()> {
        match self {
            Self::Completions { shell } => {
                // The generator panics where it cannot write.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Command::command(), "wayfold", &mut script);
                out.write_all(&script)?;
            }
            Self::Man { out: None } => clap_mangen::Man::new(Command::command()).render(out)?,
            Self::Man { out: Some(folder) } => std::fs::create_dir_all(&folder)
                .and_then(|()| clap_mangen::generate_to(Command::command(), &folder))
                .map_err(|cause| {
                    format!(
                        "{}: cannot be written: {cause}; check the path and its permissions",
                        folder.display()
                    )
                })?,
        }
        Ok(())
    }
}

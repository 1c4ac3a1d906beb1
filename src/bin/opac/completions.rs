//! `opac completions`: a script that teaches a shell the subcommands and flags.

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use crate::failure::Result;
use crate::{Opac, output};

const EXAMPLES: &str = "\
Examples:
  opac completions bash > ~/.local/share/bash-completion/completions/opac
  opac completions zsh > ~/.zfunc/_opac
  opac completions fish > ~/.config/fish/completions/opac.fish";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    /// The shell to write it for
    shell: Shell,
}

pub fn run(options: &Options) -> Result {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(options.shell, &mut Opac::command(), "opac", &mut script);
    output::print(|out| Ok(out.write_all(&script)?))
}

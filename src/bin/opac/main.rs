//! `opac`, the command line of opacdb. It uses the library's public surface and nothing else.
//!
//! Each subcommand has a module with its options and a `run`. `args` holds the options that several
//! share, and `output` the three formats.

mod args;
mod batch;
mod build;
mod completions;
mod demo;
mod export;
mod failure;
mod files;
mod info;
mod interrupt;
mod output;
#[cfg(feature = "plot")]
mod plot;
mod progress;
mod query;
mod solve;
mod verify;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Exit, Result};

const EXAMPLES: &str = "\
Examples:
  opac demo
  opac build cables.csv -o cables.opac --maximize price --at-most weight --at-most length
  opac query cables.opac --at-most weight=50 --at-most length=90
  opac solve cables.csv --minimize price --at-least weight=50 --at-least length=90
  opac solve players.csv --maximize points --at-most salary=1000 --rule 'count <= 3 per team'

Exit codes:
  0 done, 1 error, 2 wrong call, 3 infeasible, 4 stopped with no set, 130 interrupted";

/// Which rows of a table give the best total within these limits and rules?
#[derive(Parser)]
#[command(name = "opac", version, after_help = EXAMPLES, max_term_width = 100)]
struct Opac {
    #[command(subcommand)]
    command: Command,
}

// Only the options of the subcommand that is called are built, which shortens every start.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Make a stock of cables, index it and ask it some questions
    Demo(demo::Options),
    /// Solve a problem for every value of its limits, and store the answers in an index
    Build(build::Options),
    /// Ask an index for the best rows within some limits
    Query(query::Options),
    /// Answer one question straight from a table, with no index
    Solve(solve::Options),
    /// Show what an index answers, and how large it is
    Info(info::Options),
    /// Check every page and every stored set of an index
    Verify(verify::Options),
    /// Print the Pareto set of an index, or its rectangles
    Export(export::Options),
    /// Make a web page with a slider for each parameter, or draw an SVG or PNG picture
    #[cfg(feature = "plot")]
    Plot(plot::Options),
    /// Print a completion script for a shell
    Completions(completions::Options),
}

impl Opac {
    fn run(self) -> Result<Exit> {
        let done = match self.command {
            Command::Query(options) => return query::run(&options),
            Command::Solve(options) => return solve::run(&options),
            Command::Demo(_) => demo::run(),
            Command::Build(options) => build::run(&options),
            Command::Info(options) => info::run(&options),
            Command::Verify(options) => verify::run(&options),
            Command::Export(options) => export::run(&options),
            #[cfg(feature = "plot")]
            Command::Plot(options) => plot::run(&options),
            Command::Completions(options) => completions::run(&options),
        };
        done.map(|()| Exit::Done)
    }
}

fn main() -> ExitCode {
    interrupt::survive_file_size_limit();
    let outcome = match Opac::try_parse_from(args::words()) {
        Ok(opac) => opac.run(),
        Err(complaint) => failure::from_clap(&complaint),
    };
    ExitCode::from(outcome.unwrap_or_else(failure::Failure::report) as u8)
}

//! `opac verify`: reads all of an index, and checks its bytes and their meaning.

use clap::Args;

use crate::args::IndexFile;
use crate::failure::Result;
use crate::output;
use crate::output::text::{counted, printable, size};
use crate::progress::Meter;

const EXAMPLES: &str = "\
It exits with 0 if the index is sound, and otherwise with 1 and the first damaged page.

Examples:
  opac verify cables.opac";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    file: IndexFile,
}

pub fn run(options: &Options) -> Result {
    let index = options.file.open()?;
    let meter = Meter::start(|| ("checking the index".to_owned(), None));
    index.verify()?;
    drop(meter);
    let info = index.info();
    output::print(|out| {
        Ok(writeln!(
            out,
            "{} is sound: {}, {}, {}, {}.",
            printable(&options.file.path.to_string_lossy()),
            counted(info.rows(), "row"),
            counted(info.rectangles(), "rectangle"),
            counted(info.answers(), "set"),
            size(info.bytes()),
        )?)
    })
}

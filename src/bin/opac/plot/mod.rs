//! `opac plot`: an index as a picture.
//!
//! `slice` picks what to show, `chart` draws it on any canvas, and `raster` is the canvas for PNG.

mod chart;
mod raster;
mod scale;
mod slice;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use plotters::backend::SVGBackend;

use crate::args::{IndexFile, Limits};
use crate::failure::{Failure, Result};
use crate::files;
use crate::interrupt::Caught;
use slice::Slice;

const EXAMPLES: &str = "\
One parameter is drawn as a curve of the objective, with a band up to the bound. Two are drawn as
the index's rectangles, coloured by objective. A limit with a value holds its parameter there, and
one without makes it an axis; by default the axes are the first two parameters that are not held.
Any other is unlimited.

Examples:
  opac plot cables.opac -o cables.png
  opac plot cables.opac -o weight.svg --at-most length=500
  opac plot diet.opac -o diet.svg --at-least protein --at-most fat --at-most sodium=2300";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    file: IndexFile,
    /// Where to write the picture; its name ends in .svg or .png
    #[arg(short, long, value_name = "PICTURE")]
    output: PathBuf,
    /// The scale of the axes and colours [default: linear for a curve, log for rectangles]
    #[arg(long, value_name = "SCALE")]
    axes: Option<Axes>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Axes {
    Log,
    Linear,
}

pub fn run(options: &Options) -> Result {
    let path = &options.output;
    files::check_output(path, &options.file.path)?;
    let ends_in = |end| path.extension().is_some_and(|found| found.eq_ignore_ascii_case(end));
    if !ends_in("svg") && !ends_in("png") {
        let message = format!("cannot tell what kind of picture {} is to be", path.display());
        return Err(Failure::wrong_call(message).with_hint("end its name in .svg or .png"));
    }
    let index = options.file.open()?;
    let slice = Slice::cut(&index, &options.limits)?;
    let log = options.axes.map_or(slice.axes.len() == 2, |axes| axes == Axes::Log);

    let picture = if ends_in("svg") {
        let mut svg = String::new();
        chart::draw(SVGBackend::with_string(&mut svg, chart::SIZE), &slice, log)
            .map_err(undrawn)?;
        svg.into_bytes()
    } else {
        raster::png(chart::SIZE, |canvas| chart::draw(canvas, &slice, log).map_err(undrawn))?
    };
    let _caught = Caught::interrupt_and_terminate();
    save(path, &picture)
        .map_err(|error| Failure::new(format_args!("cannot write {}: {error}", path.display())))
}

fn undrawn(cause: impl Display) -> Failure {
    Failure::new(format_args!("cannot draw the picture: {cause}"))
}

/// Leaves the old file or the whole new one.
fn save(path: &Path, picture: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    // Made by hand, so that it has the mode that the umask allows.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut file = tempfile::Builder::new().prefix(".opac-").make_in(folder, create)?;
    file.as_file_mut().write_all(picture)?;
    file.persist(path)?;
    Ok(())
}

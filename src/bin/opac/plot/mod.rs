//! `opac plot`: an index as a web page or a picture.
//!
//! For a picture, `slice` picks what to show, `chart` draws it on any canvas, and `raster` is the
//! canvas for PNG.

mod chart;
mod page;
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
A page is one file that needs no server and no network. It has a slider for each parameter, and
shows the best stored set within the limits, so build its index with --slack 0. A limit with a value
is where its slider starts.

In a picture, one parameter is drawn as a curve of the objective, with a band up to the bound. Two
are drawn as the index's rectangles, coloured by objective. A limit with a value holds its parameter
there, and one without makes it an axis; by default the axes are the first two parameters that are
not held. Any other is unlimited, so one with a range has to be held.

Examples:
  opac plot cables.opac -o cables.html --at-most weight=25
  opac plot cables.opac -o cables.png
  opac plot cables.opac -o weight.svg --at-most length=500
  opac plot diet.opac -o diet.svg --at-least protein --at-most fat --at-most sodium=2300";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Options {
    #[command(flatten)]
    file: IndexFile,
    /// Where to write the page or picture; its name ends in .html, .svg or .png
    #[arg(short, long, value_name = "OUTPUT")]
    output: PathBuf,
    /// The scale of the axes, colours and sliders [default: log for rectangles without a range]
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
    let is_page = ends_in("html") || ends_in("htm");
    if !is_page && !ends_in("svg") && !ends_in("png") {
        let message = format!("cannot tell what kind of picture {} is to be", path.display());
        return Err(Failure::wrong_call(message).with_hint("end its name in .html, .svg or .png"));
    }
    let index = options.file.open()?;
    let bytes = if is_page {
        let name = options.file.path.file_name().unwrap_or_default().to_string_lossy();
        page::make(&index, &name, &options.limits, options.axes)?
    } else {
        picture(&Slice::cut(&index, &options.limits)?, options.axes, ends_in("svg"))?
    };
    let _caught = Caught::interrupt_and_terminate();
    save(path, &bytes)
        .map_err(|error| Failure::new(format_args!("cannot write {}: {error}", path.display())))
}

fn picture(slice: &Slice, scale: Option<Axes>, as_svg: bool) -> Result<Vec<u8>> {
    let is_whole = slice.axes.iter().all(|axis| axis.range() == (None, None));
    let log = scale.map_or(slice.axes.len() == 2 && is_whole, |axes| axes == Axes::Log);
    if !as_svg {
        return raster::png(chart::SIZE, |canvas| chart::draw(canvas, slice, log).map_err(undrawn));
    }
    let mut svg = String::new();
    chart::draw(SVGBackend::with_string(&mut svg, chart::SIZE), slice, log).map_err(undrawn)?;
    Ok(svg.into_bytes())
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

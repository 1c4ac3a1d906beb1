//! Build time by the table's shape and by the count of threads: medians of three interleaved rounds.

use crate::common::options::Options;
use crate::common::sheet::Sheet;
use crate::common::tables::{Profits, Recipe, Weights};
use crate::common::timing::race;
use crate::common::{Result, cores};
use crate::workshop::{Workshop, build_within};

pub fn shapes(options: &Options) -> Result {
    let mut sheet = Sheet::new("shapes", "rows,shape,seconds,rectangles,bytes");
    // A build that takes more seconds than this is given up, and not tried again.
    let patience = options.size(120, 10);
    for rows in options.size([100_000, 1_000_000], [300, 3000]) {
        let (workshop, uniform) = (Workshop::new()?, Recipe::uniform(rows, 2));
        let shapes = [
            ("uniform", uniform),
            ("correlated", Recipe { weights: Weights::Correlated, ..uniform }),
            ("anti-correlated", Recipe { weights: Weights::AntiCorrelated, ..uniform }),
            ("Zipf profits", Recipe { profits: Profits::Zipf, ..uniform }),
            ("values 1..30", Recipe { domain: 30, ..uniform }),
        ];
        let tables: Vec<_> = shapes.iter().map(|it| workshop.csv(it.1)).collect::<Result<_>>()?;
        let (mut infos, index) = (Vec::new(), workshop.path("index.opac"));
        let times = race(options.size(3, 1), shapes.len(), |rival| {
            let build = || build_within(patience, uniform.builder(0.1)?, &tables[rival], &index);
            match infos.get(rival) {
                None => infos.push(build()?),
                Some(Some(_)) => infos[rival] = build()?,
                Some(None) => {}
            }
            Ok(())
        })?;
        if infos[0].is_none() {
            return Err(format!("{rows} uniform rows took over {patience} s").into());
        }
        for (((shape, _), info), seconds) in shapes.iter().zip(infos).zip(&times) {
            let name = format!("build time over uniform ({rows} rows, {shape})");
            let Some(info) = info else {
                println!("{name}: given up after {patience} s");
                sheet.push(&[&rows, shape, &"", &"", &""])?;
                continue;
            };
            let (ratio, rectangles) = (seconds / times[0], info.rectangles());
            println!("{name}: {ratio:.2}x, {seconds:.2} s, {rectangles} rectangles");
            sheet.push(&[&rows, shape, seconds, &rectangles, &info.bytes()])?;
        }
    }
    Ok(())
}

pub fn threads(options: &Options) -> Result {
    let mut sheet = Sheet::new("build-threads", "rows,parameters,threads,seconds");
    let (workshop, counts) = (Workshop::new()?, [1, cores()]);
    let indexes = ["one.opac", "all.opac"].map(|name| workshop.path(name));
    let cases =
        options.size([(1_000_000, 2, 0.1), (100_000, 3, 0.1)], [(5000, 2, 0.2), (300, 3, 0.5)]);
    for (rows, parameters, accuracy) in cases {
        let recipe = Recipe::uniform(rows, parameters);
        let csv = workshop.csv(recipe)?;
        let times = race(options.size(3, 1), counts.len(), |rival| {
            recipe
                .builder(accuracy)?
                .threads(counts[rival])
                .build(opacdb::Table::open(&csv)?, &indexes[rival])?;
            Ok(())
        })?;
        let name = format!("build threads ({rows} rows, {parameters} parameters)");
        if std::fs::read(&indexes[0])? != std::fs::read(&indexes[1])? {
            return Err(format!("{name}: the files differ").into());
        }
        println!("{name}: {:.2}x on {} threads", times[0] / times[1], counts[1]);
        println!("    {:.2} s on one, {:.2} s on all; the files are identical", times[0], times[1]);
        for (count, seconds) in counts.iter().zip(&times) {
            sheet.push(&[&rows, &parameters, count, seconds])?;
        }
    }
    Ok(())
}

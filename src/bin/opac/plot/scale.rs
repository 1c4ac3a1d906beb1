//! An axis that is linear, or logarithmic with room for zero and negative numbers.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

/// The least distance between two ticks, as a share of the axis.
const TICK_ROOM: f64 = 0.055;

#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    high: f64,
    /// A logarithmic scale is linear nearer to zero than this.
    knee: Option<f64>,
}

impl Scale {
    /// A scale that holds all `values`.
    pub fn over(values: impl Iterator<Item = f64>, log: bool) -> Self {
        let (mut low, mut high, mut least) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
        for value in values {
            (low, high) = (low.min(value), high.max(value));
            least = if value == 0.0 { least } else { least.min(value.abs()) };
        }
        if low > high {
            (low, high) = (0.0, 1.0);
        } else if high - low <= high.abs() * 1e-9 {
            // Too narrow for floats to tell its ticks apart.
            let room = if least.is_finite() { least / 10.0 } else { 1.0 };
            high += room;
        }
        Self { low, high, knee: (log && least.is_finite()).then_some(least) }
    }

    /// Where `value` lies, from 0 to 1.
    pub fn share(self, value: f64) -> f64 {
        let bend = |value: f64| self.knee.map_or(value, |knee| (value / knee).asinh());
        ((bend(value) - bend(self.low)) / (bend(self.high) - bend(self.low))).clamp(0.0, 1.0)
    }

    pub fn ticks(self) -> Vec<f64> {
        let mut ticks = self.knee.map(|knee| self.log_ticks(knee)).unwrap_or_default();
        if ticks.len() < 4 {
            ticks = RangedCoordf64::from(self.low..self.high).key_points(10_usize);
        }
        let mut last = f64::NEG_INFINITY;
        ticks.retain(|&tick| {
            let has_room = self.share(tick) - last >= TICK_ROOM;
            last = if has_room { self.share(tick) } else { last };
            has_room
        });
        ticks
    }

    fn log_ticks(self, knee: f64) -> Vec<f64> {
        let largest = self.high.max(-self.low);
        let powers = knee.log10().floor() as i32..=largest.log10().ceil() as i32;
        let steps: &[f64] = if largest / knee < 300.0 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let sizes =
            powers.flat_map(|power| steps.iter().map(move |step| step * 10_f64.powi(power)));
        let signed = sizes.filter(|size| *size >= knee).flat_map(|size| [size, -size]);
        let mut ticks: Vec<_> = signed.chain([0.0]).collect();
        ticks.retain(|tick| (self.low..=self.high).contains(tick));
        ticks.sort_by(f64::total_cmp);
        ticks
    }
}

/// A tick's number, short and free of rounding noise: `2500`, `20k`, `1.5M`.
pub fn label(value: f64) -> String {
    let tidy = |value: f64| format!("{value:.11e}").parse::<f64>().unwrap_or(value);
    match tidy(value).abs() {
        0.0 => "0".to_owned(),
        1e-4..1e4 => tidy(value).to_string(),
        1e4..1e6 => format!("{}k", tidy(value / 1e3)),
        1e6..1e9 => format!("{}M", tidy(value / 1e6)),
        _ => format!("{:e}", tidy(value)),
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (f64::from(to - from) * self.share(*value)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks() }
    }

    fn range(&self) -> Range<f64> {
        self.low..self.high
    }
}

impl ValueFormatter<f64> for Scale {
    fn format(value: &f64) -> String {
        label(*value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64], log: bool) -> String {
        let ticks = Scale::over(values.iter().copied(), log).ticks();
        ticks.into_iter().map(label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn a_log_scale_has_ticks_at_zero_and_on_both_sides_of_it() {
        assert_eq!(labels(&[0.0, 1.0, 2e5], true), "0 1 10 100 1000 10k 100k");
        assert_eq!(labels(&[-2e3, 1.0, 50.0], true), "-1000 -100 -10 -1 0 1 10");
    }

    #[test]
    fn a_scale_over_one_value_or_none_still_has_ticks() {
        for values in [&[][..], &[0.0], &[7.0], &[-3e18, -3e18], &[1e-60]] {
            assert!(!labels(values, true).is_empty() && !labels(values, false).is_empty());
        }
    }
}

//! Writes dates and times as CSV files have them, so that labels and conditions agree.
#![cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "xlsx has its own calendar"))]

use std::fmt::Write as _;

const NANOS: i128 = 1_000_000_000;

/// Appends the day that is `days` after 1970-01-01.
pub(super) fn put_date(out: &mut String, days: i64) {
    // Count in eras of 400 years from 0000-03-01, which puts each leap day at the end of a year.
    let days = days + 719_468;
    let (era, day) = (days.div_euclid(146_097), days.rem_euclid(146_097));
    let year = (day - day / 1_460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let day = day - (153 * month + 2) / 5 + 1;
    let (year, month) = (era * 400 + year + i64::from(month >= 10), (month + 2) % 12 + 1);
    let _ = write!(out, "{year:04}-{month:02}-{day:02}");
}

/// Appends a time of day, or a duration, with a fraction only if it has one.
pub(super) fn put_time(out: &mut String, nanos: i128) {
    let sign = if nanos < 0 { "-" } else { "" };
    let (seconds, fraction) = ((nanos / NANOS).abs(), (nanos % NANOS).abs());
    let _ = write!(out, "{sign}{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if fraction != 0 {
        let _ = write!(out, ".{fraction:09}");
        out.truncate(out.trim_end_matches('0').len());
    }
}

/// Appends the moment that is `nanos` after 1970 began. Midnight is written as its day.
pub(super) fn put_moment(out: &mut String, nanos: i128) {
    const DAY: i128 = 86_400 * NANOS;
    put_date(out, nanos.div_euclid(DAY) as i64);
    if nanos % DAY != 0 {
        out.push(' ');
        put_time(out, nanos.rem_euclid(DAY));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_are_written_as_iso_dates_across_leap_days_and_the_epoch() {
        let cases = [
            (0, "1970-01-01"),
            (-1_000, "1969-12-31 23:59:59"),
            (951_782_400_000, "2000-02-29"),
            (4_107_542_400_250, "2100-03-01 00:00:00.25"),
        ];
        for (millis, expected) in cases {
            let mut text = String::new();
            put_moment(&mut text, millis * 1_000_000);
            assert_eq!(text, expected);
        }
    }
}

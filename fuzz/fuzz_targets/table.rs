//! The libFuzzer entry point of `src/targets/table.rs`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| opacdb_fuzz::table(data));

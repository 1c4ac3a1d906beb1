//! The libFuzzer entry point of `src/targets/build_query.rs`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| opacdb_fuzz::build_query(data));

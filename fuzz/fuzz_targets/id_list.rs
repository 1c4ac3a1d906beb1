//! The libFuzzer entry point of `src/targets/id_list.rs`.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| opacdb_fuzz::id_list(data));

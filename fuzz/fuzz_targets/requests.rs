//! Akismet's forms, forwarding headers, queries and the console's highlighting.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| sluicegate_web::fuzzing::parse(bytes));

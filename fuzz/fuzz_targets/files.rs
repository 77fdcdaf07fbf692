//! Encodings, CSV, JSON, the XML exports, labels and dates.

#![no_main]

use sluicegate::input::{Options, Reader};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(mut reader) = Reader::from_bytes("file", bytes.to_vec(), &Options::default()) else {
        return;
    };
    while let Ok(Some(batch)) = reader.next_batch() {
        for row in batch.iter().filter_map(|raw| raw.read().ok()) {
            drop((row.label(), row.status(), row.created_at()));
        }
    }
});

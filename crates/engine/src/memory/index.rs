//! Finds near-copies among a bounded number of sketches, at a cost that does not grow with them.
//!
//! Entries stand in a queue, and have consecutive serial numbers. Each of a sketch's
//! [bands](Sketch::bands) picks a bucket, which remembers the latest few serial numbers put there.
//! A search compares only the entries in its own buckets. Buckets are never cleaned: a number
//! whose entry has left the queue simply finds nothing.

use std::collections::VecDeque;

use super::sketch::Sketch;

/// From this likeness on, two texts are copies. Unrelated comments score under 0.2, and reworded
/// copies about 0.5.
const MIN_COPY_LIKENESS: f32 = 0.42;
/// How many entries one bucket remembers.
const BUCKET_SIZE: usize = 4;
/// Enough that a bucket seldom overflows, although each entry goes into one for every band.
const BUCKETS_PER_ENTRY: usize = 6;
/// While the index is far from full it can afford this many, and then hardly any overflows.
const BUCKETS_PER_EARLY_ENTRY: usize = 16;
/// Fills the unused places of a bucket. Serial numbers start after it.
const NO_SERIAL: u32 = 0;

#[derive(Debug)]
pub(super) struct Index<T> {
    capacity: usize,
    /// The serial number of the first entry.
    oldest_serial: u32,
    /// Oldest first. A removed entry leaves `None`, so that the others keep their numbers.
    entries: VecDeque<Option<Entry<T>>>,
    /// Serial numbers, newest first. They grow with the entries, since most sites stay small.
    buckets: Vec<[u32; BUCKET_SIZE]>,
}

#[derive(Debug)]
struct Entry<T> {
    sketch: Sketch,
    value: T,
}

pub(super) struct NearCopy<'a, T> {
    pub likeness: f32,
    pub value: &'a T,
}

impl<T> Index<T> {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            oldest_serial: NO_SERIAL + 1,
            entries: VecDeque::new(),
            buckets: Vec::new(),
        }
    }

    /// Adds an entry, dropping the oldest once full.
    pub fn insert(&mut self, sketch: Sketch, value: T) {
        if self.entries.len() == self.capacity {
            self.entries.pop_front();
            self.oldest_serial = self.oldest_serial.wrapping_add(1);
        }
        self.entries.push_back(Some(Entry { sketch, value }));

        let for_now = self.entries.len() * BUCKETS_PER_EARLY_ENTRY;
        let when_full = self.capacity * BUCKETS_PER_ENTRY;
        let wanted_buckets = for_now.min(when_full).next_power_of_two();

        let mut first_unfiled = self.entries.len() - 1;
        if self.buckets.len() < wanted_buckets {
            self.buckets = vec![[NO_SERIAL; BUCKET_SIZE]; wanted_buckets];
            first_unfiled = 0;
        }
        for position in first_unfiled..self.entries.len() {
            self.file(position);
        }
    }

    /// Puts an entry's serial number into its buckets.
    fn file(&mut self, position: usize) {
        let Some(entry) = &self.entries[position] else {
            return;
        };

        let serial = self.oldest_serial.wrapping_add(position as u32);
        for band in entry.sketch.bands() {
            let index = self.bucket_index(band);
            let bucket = &mut self.buckets[index];
            bucket.rotate_right(1);
            bucket[0] = serial;
        }
    }

    pub fn remove(&mut self, is_unwanted: impl Fn(&T) -> bool) {
        for place in &mut self.entries {
            place.take_if(|entry| is_unwanted(&entry.value));
        }
    }

    /// The latest few copies.
    pub fn copies(&self, sketch: &Sketch) -> Vec<NearCopy<'_, T>> {
        let mut found: Vec<NearCopy<T>> = Vec::new();
        if self.buckets.is_empty() {
            return found;
        }

        for band in sketch.bands() {
            let bucket = &self.buckets[self.bucket_index(band)];
            for entry in bucket.iter().filter_map(|&serial| self.entry(serial)) {
                let likeness = sketch.likeness(&entry.sketch);
                let value = &entry.value;

                // A close copy shares many bands, and so is met many times.
                let is_same = |copy: &NearCopy<T>| std::ptr::eq(copy.value, value);
                if likeness >= MIN_COPY_LIKENESS && !found.iter().any(is_same) {
                    found.push(NearCopy { likeness, value });
                }
            }
        }
        found
    }

    /// Every copy, newest first. It reads all entries, which is too slow for screening.
    pub fn all_copies<'a>(&'a self, sketch: &'a Sketch) -> impl Iterator<Item = &'a T> {
        let newest_first = self.entries.iter().rev().flatten();
        newest_first
            .filter(|entry| sketch.likeness(&entry.sketch) >= MIN_COPY_LIKENESS)
            .map(|entry| &entry.value)
    }

    /// The buckets must have been allocated. Their number is a power of two.
    fn bucket_index(&self, band: u32) -> usize {
        band as usize & (self.buckets.len() - 1)
    }

    fn entry(&self, serial: u32) -> Option<&Entry<T>> {
        // A number from before the oldest wraps around to a position far past the end.
        let position = serial.wrapping_sub(self.oldest_serial);
        self.entries.get(position as usize)?.as_ref()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sketches with different fills have nothing in common.
    fn sketch(fill: u8) -> Sketch {
        Sketch::from_bytes(&[fill; 64]).unwrap()
    }

    fn found(index: &Index<char>, fill: u8) -> String {
        let copies = index.copies(&sketch(fill));
        copies.iter().map(|copy| copy.value).collect()
    }

    #[test]
    fn each_copy_is_found_once() {
        let mut index = Index::new(1000);
        assert_eq!(found(&index, 1), "");

        index.insert(sketch(1), 'a');
        index.insert(sketch(2), 'b');
        index.insert(sketch(1), 'c');

        assert_eq!(found(&index, 1), "ca");
    }

    #[test]
    fn the_buckets_grow_with_the_entries_and_lose_none() {
        let mut index = Index::new(20_000);

        for fill in 0..100 {
            index.insert(sketch(fill), char::from(fill));
        }

        assert_eq!(index.buckets.len(), 2048);
        for fill in 0..100 {
            assert_eq!(found(&index, fill), char::from(fill).to_string());
        }
    }

    #[test]
    fn the_oldest_entry_gives_way() {
        let mut index = Index::new(2);

        index.insert(sketch(1), 'a');
        index.insert(sketch(2), 'b');
        index.insert(sketch(3), 'c');

        assert_eq!(found(&index, 1), "");
        assert_eq!(found(&index, 3), "c");
    }

    #[test]
    fn removing_an_entry_leaves_the_others() {
        let mut index = Index::new(1000);
        index.insert(sketch(1), 'a');
        index.insert(sketch(1), 'b');

        index.remove(|&value| value == 'a');

        assert_eq!(found(&index, 1), "b");
        assert_eq!(index.all_copies(&sketch(1)).collect::<String>(), "b");
    }
}

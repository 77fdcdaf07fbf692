//! Finds near-copies among a bounded number of sketches, at a cost that does not depend on how many there are.

use std::collections::VecDeque;

use super::sketch::Sketch;

/// From this likeness on, two texts are copies. Unrelated comments score under 0.2, and spun copies about 0.5.
pub(super) const COPY_LIKENESS: f32 = 0.42;
/// How many entries one bucket remembers, newest first.
const WAYS: usize = 4;

#[derive(Debug)]
pub(super) struct Index<T> {
    capacity: usize,
    /// The serial number of the oldest entry. Numbers start at 1, and 0 marks an empty way.
    first: u32,
    entries: VecDeque<Option<(Sketch, T)>>,
    /// Allocated on first use, since many sites stay empty.
    buckets: Vec<[u32; WAYS]>,
}

impl<T> Index<T> {
    pub fn new(capacity: usize) -> Self {
        Self {
            capacity,
            first: 1,
            entries: VecDeque::new(),
            buckets: Vec::new(),
        }
    }

    /// Adds an entry, dropping the oldest once full.
    pub fn insert(&mut self, sketch: Sketch, value: T) {
        if self.buckets.is_empty() {
            self.buckets = vec![[0; WAYS]; (self.capacity * 6).next_power_of_two()];
        }
        if self.entries.len() == self.capacity {
            self.entries.pop_front();
            self.first = self.first.wrapping_add(1);
        }
        let serial = self.first.wrapping_add(self.entries.len() as u32);
        self.entries.push_back(Some((sketch, value)));
        let mask = self.buckets.len() - 1;
        for band in sketch.bands() {
            let bucket = &mut self.buckets[band as usize & mask];
            bucket.rotate_right(1);
            bucket[0] = serial;
        }
    }

    pub fn remove(&mut self, unwanted: impl Fn(&T) -> bool) {
        self.entries
            .iter_mut()
            .for_each(|entry| drop(entry.take_if(|(_, value)| unwanted(value))));
    }

    /// The latest few copies, each with its likeness.
    pub fn copies(&self, sketch: &Sketch) -> Vec<(f32, &T)> {
        let mask = self.buckets.len().wrapping_sub(1);
        let mut found: Vec<(f32, &T)> = Vec::new();
        for &serial in sketch
            .bands()
            .iter()
            .filter_map(|&band| self.buckets.get(band as usize & mask))
            .flatten()
        {
            let Some(Some((other, value))) =
                self.entries.get(serial.wrapping_sub(self.first) as usize)
            else {
                continue;
            };
            let likeness = sketch.likeness(other);
            if likeness >= COPY_LIKENESS
                && !found.iter().any(|&(_, known)| std::ptr::eq(known, value))
            {
                found.push((likeness, value));
            }
        }
        found
    }

    /// Every copy, newest first, by reading all entries. For people, not for screening.
    pub fn all_copies<'a>(&'a self, sketch: &'a Sketch) -> impl Iterator<Item = &'a T> {
        let entries = self.entries.iter().rev().flatten();
        entries
            .filter(|(other, _)| sketch.likeness(other) >= COPY_LIKENESS)
            .map(|(_, value)| value)
    }
}

//! Finds the squares at three corners of each QR code, in time that grows only with the pixels.
//!
//! Across its middle such a square reads dark, light, dark, light, dark, in the proportions
//! 1:1:3:1:1. The outer two belong to one ring, and the middle one to a separate core.

use std::collections::BTreeSet;
use std::ops::Range;

/// A core's area, as a percentage of its ring's. Seen straight on it is 37.
const CORE_PERCENT: Range<usize> = 10..71;

/// A square's centre and its width, in pixels.
#[derive(Clone, Copy, Debug)]
pub(super) struct Finder {
    pub x: f32,
    pub y: f32,
    pub size: f32,
}

/// Dark pixels side by side.
struct Run {
    y: usize,
    columns: Range<usize>,
}

/// The squares, largest first.
pub(super) fn find(
    width: usize,
    height: usize,
    is_dark: impl Fn(usize, usize) -> bool,
) -> Vec<Finder> {
    let mut runs: Vec<Run> = Vec::new();
    for y in 0..height {
        for x in (0..width).filter(|&x| is_dark(x, y)) {
            match runs.last_mut() {
                Some(run) if run.y == y && run.columns.end == x => run.columns.end += 1,
                _ => runs.push(Run {
                    y,
                    columns: x..x + 1,
                }),
            }
        }
    }
    let regions = Regions::of(&runs);

    let mut cores = BTreeSet::new();
    let mut finders = Vec::new();
    for (index, three) in runs.windows(3).enumerate() {
        let [ring, core, ring_again] = [0, 1, 2].map(|offset| regions.of_run[index + offset]);
        if ring != ring_again || ring == core || !has_proportions(three) {
            continue;
        }

        let percent = 100 * regions.areas[core] / regions.areas[ring];
        if CORE_PERCENT.contains(&percent) && cores.insert(core) {
            finders.push(regions.finder_around(core));
        }
    }

    finders.sort_by(|a, b| b.size.total_cmp(&a.size));
    finders
}

fn has_proportions(three: &[Run]) -> bool {
    let [left, middle, right] = three else {
        return false;
    };
    if left.y != right.y {
        return false;
    }

    let thin = [
        left.columns.len(),
        middle.columns.start - left.columns.end,
        right.columns.start - middle.columns.end,
        right.columns.len(),
    ];
    let module = thin.iter().sum::<usize>() / thin.len();
    let is_about = |length: usize, modules| length.abs_diff(modules * module) <= module * 3 / 4;
    thin.into_iter().all(|length| is_about(length, 1)) && is_about(middle.columns.len(), 3)
}

/// The connected dark areas. Each is known by the index of its first run.
struct Regions {
    of_run: Vec<usize>,
    areas: Vec<usize>,
    /// The sums of the pixels' coordinates.
    moments: Vec<(f32, f32)>,
}

impl Regions {
    fn of(runs: &[Run]) -> Self {
        let mut parents: Vec<usize> = (0..runs.len()).collect();
        let mut first_above = 0;
        for (index, run) in runs.iter().enumerate() {
            let is_behind =
                |other: &Run| (other.y + 1, other.columns.end) <= (run.y, run.columns.start);
            while is_behind(&runs[first_above]) {
                first_above += 1;
            }

            let touches = |other: &usize| {
                runs[*other].y < run.y && runs[*other].columns.start < run.columns.end
            };
            for other in (first_above..index).take_while(touches) {
                let roots = [root(&mut parents, index), root(&mut parents, other)];
                parents[roots[0].max(roots[1])] = roots[0].min(roots[1]);
            }
        }

        let mut regions = Self {
            of_run: (0..runs.len())
                .map(|index| root(&mut parents, index))
                .collect(),
            areas: vec![0; runs.len()],
            moments: vec![(0.0, 0.0); runs.len()],
        };
        for (run, &region) in runs.iter().zip(&regions.of_run) {
            let length = run.columns.len();
            regions.areas[region] += length;
            regions.moments[region].0 +=
                (length * (run.columns.start + run.columns.end)) as f32 / 2.0;
            regions.moments[region].1 += (length * run.y) as f32;
        }
        regions
    }

    fn finder_around(&self, core: usize) -> Finder {
        let area = self.areas[core] as f32;
        let (x, y) = self.moments[core];

        // The core is three modules wide, and the whole square seven.
        Finder {
            x: x / area,
            y: y / area,
            size: area.sqrt() * 7.0 / 3.0,
        }
    }
}

fn root(parents: &mut [usize], mut index: usize) -> usize {
    while parents[index] != index {
        parents[index] = parents[parents[index]];
        index = parents[index];
    }
    index
}

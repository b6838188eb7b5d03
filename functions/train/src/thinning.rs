//! Bounds the cost of a pass over a large data set by reading only some of its row groups.

use crate::selection::Selection;

impl Selection {
    /// Keeps evenly spaced row groups that hold about `max_rows`, and says whether any was dropped.
    pub fn thin(&mut self, max_rows: usize) -> bool {
        let num_groups = self.groups.len();
        let share = max_rows as f64 / self.groups.iter().map(|group| group.num_rows).sum::<usize>().max(1) as f64;
        let (mut num_seen, mut num_kept) = (0, 0);
        self.groups.retain(|group| {
            num_seen += group.num_rows;
            let is_kept = (num_kept as f64) < share * num_seen as f64;
            num_kept += usize::from(is_kept) * group.num_rows;
            is_kept
        });
        self.groups.len() < num_groups
    }
}

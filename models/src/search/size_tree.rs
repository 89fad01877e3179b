//! The search behind first fit.

/// Finds the first of a row of sizes that fits, in logarithmic time. A node holds the least size below it.
pub(crate) struct SizeTree(Vec<i64>);

impl SizeTree {
    pub(crate) const ABSENT: i64 = i64::MAX;

    pub(crate) fn new(places: usize) -> Self {
        Self(vec![Self::ABSENT; 2 * places.next_power_of_two()])
    }

    pub(crate) fn set(&mut self, place: usize, size: i64) {
        let mut node = self.0.len() / 2 + place;
        self.0[node] = size;
        while node > 1 {
            node /= 2;
            self.0[node] = self.0[2 * node].min(self.0[2 * node + 1]);
        }
    }

    pub(crate) fn first_within(&self, room: i64) -> Option<usize> {
        let (leaves, mut node) = (self.0.len() / 2, 1);
        while node < leaves {
            node = 2 * node + usize::from(self.0[2 * node] > room);
        }
        (self.0[node] <= room).then(|| node - leaves)
    }
}

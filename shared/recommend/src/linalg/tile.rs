//! The innermost loop of every matrix product here.

use super::{Lanes, Simd, kernel};

/// Tiles are updated this many rows at a time.
const ROW_STEP: usize = 4;

kernel! {
    /// Adds `Σ left[t] right[t]ᵀ` to at least the first `num_rows` of the tile with rows `tile[0]`, `tile[stride]`, ….
    pub(super) fn add_outer_products(
        simd: S,
        tile: &mut [Lanes],
        stride: usize,
        num_rows: usize,
        left: &[Lanes],
        right: &[Lanes],
    ) {
        let mut first = 0;
        while first < num_rows {
            if S::HAS_MANY_REGISTERS && num_rows - first > ROW_STEP {
                add_rows::<{ 2 * ROW_STEP }>(simd, tile, stride, first, left, right);
                first += 2 * ROW_STEP;
            } else {
                add_rows::<ROW_STEP>(simd, tile, stride, first, left, right);
                first += ROW_STEP;
            }
        }
    }
}

#[inline(always)]
fn add_rows<const ROWS: usize>(
    simd: impl Simd,
    tile: &mut [Lanes],
    stride: usize,
    first: usize,
    left: &[Lanes],
    right: &[Lanes],
) {
    let mut sums: [Lanes; ROWS] = std::array::from_fn(|row| tile[(first + row) * stride]);
    for (left, &right) in left.iter().zip(right) {
        for (sum, &scale) in sums.iter_mut().zip(&left.0[first..first + ROWS]) {
            simd.add_scaled(sum, scale, right);
        }
    }
    for (row, &sum) in sums.iter().enumerate() {
        tile[(first + row) * stride] = sum;
    }
}

//! Inversion of a large positive definite matrix in place, by the blocked sweep operator (Goodnight, 1979).
//!
//! Sweeping a block `K` with `D = A[K,K]⁻¹` and `C = A[K,·]` subtracts `CᵀDC` from the rest, and stores `DC` and
//! `−D` in place of `C` and `A[K,K]`. Once every block is swept the matrix is minus its inverse. It stays symmetric
//! throughout, so only the lower triangle is kept.

use std::ops::Range;

use rayon::prelude::*;

use super::tile::add_outer_products;
use super::{LANES, Lanes, Matrix, floats, floats_mut};

const SWEEP_ROWS: usize = 8 * LANES;

/// Inverts a matrix that has as many rows as padded columns, given its lower triangle.
pub(crate) fn invert_symmetric(matrix: &mut Matrix) {
    let size = matrix.num_rows();
    debug_assert_eq!(size, matrix.width());
    for first in (0..size).step_by(SWEEP_ROWS) {
        sweep(matrix, first..size.min(first + SWEEP_ROWS));
    }
    floats_mut(matrix.blocks_mut()).iter_mut().for_each(|cell| *cell = -*cell);
    matrix.mirror_lower(size);
}

fn sweep(matrix: &mut Matrix, pivots: Range<usize>) {
    let (size, num_blocks, depth) = (matrix.num_rows(), matrix.num_blocks(), pivots.len());
    let lower = |row: usize, column: usize| matrix.values(row.max(column))[row.min(column)];
    let corner = pivots.clone().flat_map(|row| pivots.clone().map(move |column| f64::from(lower(row, column))));
    let corner = minus_inverse(corner.collect(), depth);

    // Panels hold `depth` rows, one column of vectors after another, as the tile kernel reads them.
    let panel = |num_blocks: usize, cell: &(dyn Fn(usize, usize) -> f32 + Sync)| -> Vec<Lanes> {
        let lanes = |index: usize| Lanes(std::array::from_fn(|lane| cell(index % depth, index / depth * LANES + lane)));
        (0..num_blocks * depth).into_par_iter().map(lanes).collect()
    };
    let pivot_rows = panel(num_blocks, &|row, column| lower(pivots.start + row, column));
    let corner_rows = panel(depth / LANES, &|row, column| corner[row * depth + column] as f32);
    let mut steps = vec![Lanes::ZERO; pivot_rows.len()];
    steps.par_chunks_mut(depth).zip(pivot_rows.par_chunks(depth)).for_each(|(step, right)| {
        for (tile, left) in step.chunks_mut(LANES).zip(corner_rows.chunks(depth)) {
            add_outer_products(tile, 1, LANES, left, right);
        }
    });

    let bands = matrix.blocks_mut().par_chunks_mut(LANES * num_blocks).zip(steps.par_chunks(depth));
    bands.enumerate().with_max_len(4).for_each(|(row_block, (band, left))| {
        for (block, right) in pivot_rows.chunks(depth).take(row_block + 1).enumerate() {
            add_outer_products(&mut band[block..], num_blocks, LANES, left, right);
        }
    });

    let steps = floats(&steps);
    for other in 0..size {
        for (row, pivot) in pivots.clone().enumerate() {
            matrix.values_mut(other.max(pivot))[other.min(pivot)] = if pivots.contains(&other) {
                corner[row * depth + other - pivots.start] as f32
            } else {
                -steps[(other / LANES * depth + row) * LANES + other % LANES]
            };
        }
    }
}

/// The same sweep, one row at a time and in double precision.
fn minus_inverse(mut cells: Vec<f64>, size: usize) -> Vec<f64> {
    for pivot in 0..size {
        let inverse = 1.0 / cells[pivot * size + pivot];
        let mut step: Vec<f64> = cells[pivot * size..][..size].iter().map(|cell| cell * inverse).collect();
        step[pivot] = -inverse;
        for row in cells.chunks_exact_mut(size) {
            let factor = std::mem::take(&mut row[pivot]);
            row.iter_mut().zip(&step).for_each(|(cell, step)| *cell -= factor * step);
        }
        cells[pivot * size..][..size].copy_from_slice(&step);
    }
    cells
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn the_product_with_the_original_is_the_identity() {
        for size in [LANES, SWEEP_ROWS, 2 * SWEEP_ROWS + LANES] {
            let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(size as u64);
            let mut inverse = Matrix::zeros(size, size);
            for row in 0..size {
                inverse.values_mut(row)[..row].fill_with(|| random.gen_range(0.0..1.0));
                inverse.values_mut(row)[row] = 20.0;
            }
            let mut original = inverse.clone();
            original.mirror_lower(size);
            invert_symmetric(&mut inverse);
            for (row, column) in (0..size * size).map(|cell| (cell / size, cell % size)) {
                let product: f32 = (0..size).map(|k| original.values(row)[k] * inverse.values(k)[column]).sum();
                assert!((product - f32::from(row == column)).abs() < 1e-3, "{product} at {row}, {column}");
            }
        }
    }
}

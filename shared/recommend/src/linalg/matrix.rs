//! Row-major matrices whose rows are whole SIMD vectors.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{LANES, Lanes, kernel};

#[inline(always)]
pub(crate) fn floats(row: &[Lanes]) -> &[f32] {
    bytemuck::cast_slice(row)
}

#[inline(always)]
pub(crate) fn floats_mut(row: &mut [Lanes]) -> &mut [f32] {
    bytemuck::cast_slice_mut(row)
}

kernel! {
    /// Replaces `products` with the product of `vector` and each of the listed rows.
    pub(crate) fn dot_rows(simd: S, matrix: &Matrix, rows: &[u32], vector: &[Lanes], products: &mut Vec<f32>) {
        products.resize(rows.len(), 0.0);
        for (product, &row) in products.iter_mut().zip(rows) {
            *product = simd.dot(matrix.row(row as usize), vector);
        }
    }
}

kernel! {
    pub(crate) fn dot_all_rows(simd: S, matrix: &Matrix, vector: &[Lanes], products: &mut [f32]) {
        for (product, row) in products.iter_mut().zip(matrix.blocks.chunks_exact(matrix.num_blocks)) {
            *product = simd.dot(row, vector);
        }
    }
}

/// Rows are padded with zeros to a multiple of [`LANES`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Matrix {
    num_blocks: usize,
    blocks: Vec<Lanes>,
}

impl Matrix {
    pub(crate) fn zeros(num_rows: usize, num_columns: usize) -> Self {
        let num_blocks = num_columns.div_ceil(LANES).max(1);
        Self { num_blocks, blocks: vec![Lanes::ZERO; num_rows * num_blocks] }
    }

    pub(crate) fn num_rows(&self) -> usize {
        self.blocks.len() / self.num_blocks
    }

    /// Vectors per row.
    #[inline(always)]
    pub(crate) fn num_blocks(&self) -> usize {
        self.num_blocks
    }

    /// Floats per row, padding included.
    pub(crate) fn width(&self) -> usize {
        self.num_blocks * LANES
    }

    #[inline(always)]
    pub(crate) fn blocks(&self) -> &[Lanes] {
        &self.blocks
    }

    #[inline(always)]
    pub(crate) fn blocks_mut(&mut self) -> &mut [Lanes] {
        &mut self.blocks
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[Lanes] {
        &self.blocks[row * self.num_blocks..][..self.num_blocks]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [Lanes] {
        &mut self.blocks[row * self.num_blocks..][..self.num_blocks]
    }

    #[inline(always)]
    pub(crate) fn values(&self, row: usize) -> &[f32] {
        floats(self.row(row))
    }

    #[inline(always)]
    pub(crate) fn values_mut(&mut self, row: usize) -> &mut [f32] {
        floats_mut(self.row_mut(row))
    }

    pub(crate) fn par_rows_mut(&mut self) -> rayon::slice::ChunksExactMut<'_, Lanes> {
        self.blocks.par_chunks_exact_mut(self.num_blocks)
    }

    /// Copies the lower triangle of the leading `size` rows to the upper one, a cache-sized square at a time.
    pub(crate) fn mirror_lower(&mut self, size: usize) {
        let width = self.width();
        let cells = floats_mut(&mut self.blocks);
        for first_row in (0..size).step_by(LANES) {
            for column in 0..size.min(first_row + LANES) {
                for row in first_row.max(column + 1)..size.min(first_row + LANES) {
                    cells[column * width + row] = cells[row * width + column];
                }
            }
        }
    }
}

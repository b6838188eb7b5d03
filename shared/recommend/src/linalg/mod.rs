//! Dense `f32` linear algebra, shaped for many small systems and one large inverse.

mod inverse;
mod least_squares;
mod matrix;
pub(crate) mod simd;
mod tile;
#[cfg(target_arch = "x86_64")]
pub(crate) mod x86;

pub(crate) use inverse::invert_symmetric;
pub(crate) use least_squares::{LeastSquares, Observation};
pub(crate) use matrix::{Matrix, dot_all_rows, dot_rows, floats, floats_mut};
pub(crate) use simd::{LANES, Lanes, Simd, kernel};

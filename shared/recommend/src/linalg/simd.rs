//! Sixteen floats at a time, in AVX-512, AVX2 or portable code, chosen at run time.
//!
//! Every version does the same operations in the same order, so all give the same bits, except on an x86 processor
//! too old to fuse a multiply with an add. The intrinsics are spelled out because the compiler, left alone,
//! vectorises these loops across rows and runs ten times slower.

use serde::{Deserialize, Serialize};

pub(crate) const LANES: usize = 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub(crate) [f32; LANES]);

// SAFETY: zero bits are a float.
unsafe impl bytemuck::Zeroable for Lanes {}
// SAFETY: sixteen floats fill the 64 aligned bytes exactly, and every bit pattern is a float.
unsafe impl bytemuck::Pod for Lanes {}

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);
}

/// An instruction set. Holding a value proves that this processor has it.
pub(crate) trait Simd: Copy {
    /// Whether eight vectors of sums fit the registers with room to spare.
    const HAS_MANY_REGISTERS: bool;

    fn splat(self, value: f32) -> Lanes;

    /// `left · right + addend`.
    fn mul_add(self, left: Lanes, right: Lanes, addend: Lanes) -> Lanes;

    /// Adds the halves, then the halves of that, and so on.
    fn sum(self, lanes: Lanes) -> f32;

    #[inline(always)]
    fn add_scaled(self, total: &mut Lanes, scale: f32, lanes: Lanes) {
        *total = self.mul_add(self.splat(scale), lanes, *total);
    }

    #[inline(always)]
    fn scaled(self, scale: f32, lanes: Lanes) -> Lanes {
        self.mul_add(self.splat(scale), lanes, self.splat(0.0))
    }

    #[inline(always)]
    fn dot(self, left: &[Lanes], right: &[Lanes]) -> f32 {
        let mut sums = self.splat(0.0);
        for (&left, &right) in left.iter().zip(right) {
            sums = self.mul_add(left, right, sums);
        }
        self.sum(sums)
    }
}

/// Defines a function that runs its body with the best [`Simd`] of this processor, which the first argument names.
macro_rules! kernel {
    ($(#[$doc:meta])* $visibility:vis fn $name:ident($simd:ident: $Simd:ident, $($argument:ident: $type:ty),+ $(,)?) $body:block) => {
        $(#[$doc])*
        $visibility fn $name($($argument: $type),+) {
            #[inline(always)]
            fn body<$Simd: $crate::linalg::Simd>($simd: $Simd, $($argument: $type),+) $body

            #[cfg(target_arch = "x86_64")]
            {
                use $crate::linalg::x86::{Avx2, Avx512};

                #[target_feature(enable = "avx512f,avx2,fma")]
                fn with_avx512(simd: Avx512, $($argument: $type),+) {
                    body(simd, $($argument),+)
                }

                #[target_feature(enable = "avx2,fma")]
                fn with_avx2(simd: Avx2, $($argument: $type),+) {
                    body(simd, $($argument),+)
                }

                if let Some(simd) = Avx512::detect() {
                    // SAFETY: the features were just detected.
                    return unsafe { with_avx512(simd, $($argument),+) };
                }
                if let Some(simd) = Avx2::detect() {
                    // SAFETY: the features were just detected.
                    return unsafe { with_avx2(simd, $($argument),+) };
                }
            }
            body($crate::linalg::simd::Portable, $($argument),+)
        }
    };
}
pub(crate) use kernel;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Simd for Portable {
    const HAS_MANY_REGISTERS: bool = false;

    #[inline(always)]
    fn splat(self, value: f32) -> Lanes {
        Lanes([value; LANES])
    }

    #[inline(always)]
    fn mul_add(self, left: Lanes, right: Lanes, mut addend: Lanes) -> Lanes {
        for ((sum, left), right) in addend.0.iter_mut().zip(left.0).zip(right.0) {
            // An x86 processor that gets here would fuse in software, which is far slower.
            *sum = if cfg!(target_arch = "x86_64") { left * right + *sum } else { left.mul_add(right, *sum) };
        }
        addend
    }

    #[inline(always)]
    fn sum(self, Lanes(mut lanes): Lanes) -> f32 {
        for half in [8, 4, 2, 1] {
            (0..half).for_each(|lane| lanes[lane] += lanes[lane + half]);
        }
        lanes[0]
    }
}

//! [`Simd`] on x86-64.

use std::arch::x86_64::{
    __m256, __m512, _mm_add_ps, _mm_add_ss, _mm_cvtss_f32, _mm_movehdup_ps, _mm_movehl_ps, _mm256_add_ps,
    _mm256_castps256_ps128, _mm256_extractf128_ps, _mm256_fmadd_ps, _mm256_set1_ps, _mm512_fmadd_ps, _mm512_set1_ps,
};

use super::{Lanes, Simd};

/// Sixteen floats, in memory or in registers.
trait Floats: Copy {}
impl Floats for Lanes {}
impl Floats for [__m256; 2] {}
impl Floats for __m512 {}

/// Views floats as another type of the same size that holds the same floats.
#[inline(always)]
fn cast<From: Floats, To: Floats>(floats: From) -> To {
    // SAFETY: every `Floats` is 64 bytes of which any pattern is valid.
    unsafe { std::mem::transmute_copy(&floats) }
}

#[derive(Clone, Copy)]
pub(crate) struct Avx2(());

impl Avx2 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }
}

impl Simd for Avx2 {
    const HAS_MANY_REGISTERS: bool = false;

    #[inline(always)]
    fn splat(self, value: f32) -> Lanes {
        // SAFETY: `self` proves AVX2.
        cast([unsafe { _mm256_set1_ps(value) }; 2])
    }

    #[inline(always)]
    fn mul_add(self, left: Lanes, right: Lanes, addend: Lanes) -> Lanes {
        let (left, right, addend): ([__m256; 2], [__m256; 2], [__m256; 2]) = (cast(left), cast(right), cast(addend));
        // SAFETY: `self` proves FMA.
        cast(unsafe { [_mm256_fmadd_ps(left[0], right[0], addend[0]), _mm256_fmadd_ps(left[1], right[1], addend[1])] })
    }

    #[inline(always)]
    fn sum(self, lanes: Lanes) -> f32 {
        let [low, high]: [__m256; 2] = cast(lanes);
        // SAFETY: `self` proves AVX2.
        unsafe {
            let eight = _mm256_add_ps(low, high);
            let four = _mm_add_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = _mm_add_ps(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32(_mm_add_ss(two, _mm_movehdup_ps(two)))
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Avx512(Avx2);

impl Avx512 {
    #[inline]
    pub(crate) fn detect() -> Option<Self> {
        Avx2::detect().filter(|_| is_x86_feature_detected!("avx512f")).map(Self)
    }
}

impl Simd for Avx512 {
    const HAS_MANY_REGISTERS: bool = true;

    #[inline(always)]
    fn splat(self, value: f32) -> Lanes {
        // SAFETY: `self` proves AVX-512.
        cast(unsafe { _mm512_set1_ps(value) })
    }

    #[inline(always)]
    fn mul_add(self, left: Lanes, right: Lanes, addend: Lanes) -> Lanes {
        // SAFETY: `self` proves AVX-512.
        cast::<__m512, _>(unsafe { _mm512_fmadd_ps(cast(left), cast(right), cast(addend)) })
    }

    #[inline(always)]
    fn sum(self, lanes: Lanes) -> f32 {
        self.0.sum(lanes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::LANES;
    use crate::linalg::simd::Portable;
    use crate::random::Seed;

    #[test]
    fn every_instruction_set_here_agrees_with_plain_arithmetic() {
        let mut random = Seed(1).stream();
        for _ in 0..100 {
            let [left, right] = [(); 2].map(|()| [(); 3].map(|()| Lanes([(); LANES].map(|()| random.normal()))));
            let fused = |lane: usize| {
                (0..3).fold(0.0, |sum, block: usize| left[block].0[lane].mul_add(right[block].0[lane], sum))
            };
            let expected = Portable.sum(Lanes(std::array::from_fn(fused)));
            assert!((Portable.dot(&left, &right) - expected).abs() < 1e-4);
            assert!(Avx2::detect().is_none_or(|simd| simd.dot(&left, &right) == expected));
            assert!(Avx512::detect().is_none_or(|simd| simd.dot(&left, &right) == expected));
        }
    }
}

//! Lets a native build start on AWS Lambda, whose glibc is 2.34. `scripts/package` checks that it does.

/// The chart renderer calls `hypotf`, the only symbol here that glibc 2.35 gave a new version. Defining it keeps the
/// linker from asking for that version. Squares of `f32` cannot overflow an `f64`.
// SAFETY: it has the signature and the meaning of the C function that it stands in for.
#[unsafe(no_mangle)]
extern "C" fn hypotf(x: f32, y: f32) -> f32 {
    if x.is_infinite() || y.is_infinite() {
        return f32::INFINITY;
    }
    let (x, y) = (f64::from(x), f64::from(y));
    (x * x + y * y).sqrt() as f32
}

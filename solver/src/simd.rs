//! The loops that use vector instructions. Each gives the same result on every processor.

/// Whether the processor has AVX2, and the instructions on bits that came with it.
#[cfg(target_arch = "x86_64")]
static HAS_AVX2: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("popcnt")
});

/// Runs `work`, compiled for the widest vectors that pay on this processor. Only code that is inlined into it gains.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if *HAS_AVX2 {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has been found to have these features.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// `target += factor * source`
pub(crate) fn add_multiple(target: &mut [f64], factor: f64, source: &[f64]) {
    vectorised(
        #[inline(always)]
        || target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source),
    );
}

/// A bit for each of 64 items in which any bit is set. An item has one number or two.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub(crate) fn nonzero_bits<const N: usize>(items: &[[f64; N]; 64]) -> u64 {
    use std::arch::x86_64::*;
    let (pairs, _) = items.as_flattened().as_chunks::<2>();
    // SAFETY: every x86-64 processor has SSE2, and none of these instructions takes a pointer.
    unsafe {
        // Packing halves the width of each number with saturation, which takes only 0 to 0.
        let load = |at: usize| _mm_castpd_si128(_mm_set_pd(pairs[at][1], pairs[at][0]));
        let two_items =
            |at: usize| if N == 1 { load(at) } else { _mm_packs_epi16(load(2 * at), load(2 * at + 1)) };
        let four_items = |at: usize| _mm_packs_epi16(two_items(2 * at), two_items(2 * at + 1));
        let eight_items = |at: usize| _mm_packs_epi16(four_items(2 * at), four_items(2 * at + 1));
        let mut zeros = 0;
        for at in 0..4 {
            let bytes = _mm_packs_epi16(eight_items(2 * at), eight_items(2 * at + 1));
            zeros |= (_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_setzero_si128())) as u64) << (16 * at);
        }
        !zeros
    }
}

/// A bit for each of 64 items in which any bit is set.
#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
pub(crate) fn nonzero_bits<const N: usize>(items: &[[f64; N]; 64]) -> u64 {
    let is_set = |item: &[f64; N]| item.iter().fold(0, |bits, value| bits | value.to_bits()) != 0;
    items.iter().rev().fold(0, |bits, item| bits << 1 | u64::from(is_set(item)))
}

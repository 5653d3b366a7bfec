//! Asks Linux to back large arrays with huge pages. The scan reads its labels in no order, so with small pages
//! most reads would also miss the TLB.

/// Lengthens a vector to at least `length` items.
#[inline]
pub(super) fn grow<T: Copy>(items: &mut Vec<T>, length: usize, value: T) {
    if length > items.capacity() {
        // The advice counts only for pages that have not been touched.
        let mut larger = Vec::with_capacity(length.max(2 * items.capacity()));
        advise(larger.spare_capacity_mut());
        larger.extend_from_slice(items);
        *items = larger;
    }
    items.resize(length.max(items.len()), value);
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code)]
fn advise<T>(memory: &mut [T]) {
    use std::ffi::{c_int, c_void};

    const MADV_HUGEPAGE: c_int = 14;
    const HUGE_PAGE_BYTES: usize = 2 << 20;
    unsafe extern "C" {
        fn madvise(address: *mut c_void, length: usize, advice: c_int) -> c_int;
    }

    let start = memory.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE_BYTES);
    let length = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES;
    if length > 0 {
        // SAFETY: The range lies within `memory`, and this advice changes no contents. A refusal is harmless.
        unsafe { madvise(start.wrapping_add(skipped).cast(), length, MADV_HUGEPAGE) };
    }
}

#[cfg(not(target_os = "linux"))]
fn advise<T>(_: &mut [T]) {}

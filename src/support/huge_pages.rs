//! Asks for huge pages behind large lists. Search reads them all over, so with small pages most reads miss the TLB.

/// Two huge pages, since a smaller list may hold no aligned one.
#[cfg(target_os = "linux")]
const LEAST_BYTES: usize = 4 << 20;

/// Only advice: it changes no content, and a kernel that will not take it is left alone.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn prefer_huge_pages<T>(start: *const T, bytes: usize) {
    #[cfg(target_os = "linux")]
    if bytes >= LEAST_BYTES {
        const PAGE: usize = 4096;
        // Advice on a part of the allocator's mapping would split that, and it could then no longer grow in place.
        let offset = start.addr() % PAGE;
        let first_page = start.cast::<libc::c_void>().cast_mut().wrapping_byte_sub(offset);
        // SAFETY: this advice neither reads nor writes memory, whatever the range.
        unsafe { libc::madvise(first_page, (offset + bytes).next_multiple_of(PAGE), libc::MADV_HUGEPAGE) };
    }
}

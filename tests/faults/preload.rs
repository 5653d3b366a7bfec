//! A library that the tests preload into `wayfold`, to make one of its changes to the disk go wrong.
//!
//! `FAULT=kill:N` kills the process just before its Nth change. With `FAULT=full:N`, the disk is full
//! from then on. It prints `FAULT` when it strikes, so that a test knows when it has tried every step.
#![cfg(target_os = "linux")]
#![expect(unsafe_code)]

use std::ffi::{c_char, c_int, c_void};
use std::sync::atomic::{AtomicUsize, Ordering};

const RTLD_NEXT: *mut c_void = -1isize as *mut c_void;
const SIGKILL: c_int = 9;
const ENOSPC: c_int = 28;

unsafe extern "C" {
    fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
    safe fn raise(signal: c_int) -> c_int;
    safe fn __errno_location() -> *mut c_int;
}

/// Counts a change, and says whether it fails.
fn fails(needs_room: bool) -> bool {
    static CHANGES: AtomicUsize = AtomicUsize::new(0);
    let fault = std::env::var("FAULT").unwrap_or_default();
    let Some((kind, Ok(step))) = fault.split_once(':').map(|(kind, step)| (kind, step.parse()))
    else {
        return false;
    };
    let count = CHANGES.fetch_add(1, Ordering::Relaxed);
    if count == step {
        println!("FAULT");
        if kind == "kill" {
            raise(SIGKILL);
        }
    }
    count >= step && needs_room
}

/// Defines a C function that calls the real one, unless it is a change that is to fail.
macro_rules! intercept {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty, if $is_change:expr, $needs_room:expr;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($argument: $type),*) -> $result {
            // SAFETY: `errno` is this thread's own, and the real function has the same signature.
            unsafe {
                if $is_change && fails($needs_room) {
                    *__errno_location() = ENOSPC;
                    return -1;
                }
                let real = dlsym(RTLD_NEXT, concat!(stringify!($name), "\0").as_ptr().cast());
                std::mem::transmute::<*mut c_void, unsafe extern "C" fn($($type),*) -> $result>(real)($($argument),*)
            }
        }
    )*};
}

type Path = *const c_char;

intercept! {
    write(file: c_int, bytes: *const u8, count: usize) -> isize, if file > 2, true;
    fsync(file: c_int) -> c_int, if true, true;
    mkdir(path: Path, mode: u32) -> c_int, if true, true;
    rename(from: Path, to: Path) -> c_int, if true, true;
    symlink(target: Path, link: Path) -> c_int, if true, true;
    linkat(here: c_int, from: Path, there: c_int, to: Path, flags: c_int) -> c_int, if true, true;
    unlink(path: Path) -> c_int, if true, false;
    unlinkat(folder: c_int, path: Path, flags: c_int) -> c_int, if true, false;
}

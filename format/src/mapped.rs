//! An artifact mapped into memory.
#![expect(unsafe_code)]

use std::fs::File;
use std::marker::PhantomData;
use std::ops::Deref;
use std::path::Path;

use memmap2::Mmap;
use rkyv::rancor::Failure;

use crate::header::{self, HEADER_LENGTH};
use crate::{Artifact, Entry, Error, Problem};

/// A checked mapping that dereferences to the archived form of `A`.
pub struct Mapped<A> {
    map: Mmap,
    artifact: PhantomData<fn() -> A>,
}

impl<A: Artifact> Mapped<A> {
    /// Maps the file of `entry` and checks its header and structure, in a time that does not
    /// depend on its size.
    pub fn open(directory: &Path, entry: &Entry) -> Result<Self, Error> {
        let path = &directory.join(&entry.file);
        let unreadable = |cause| Error::unreadable(path, &cause);
        let file = File::open(path).map_err(unreadable)?;
        // SAFETY: A mapping is sound while no one changes the file. An artifact is written once
        // under a temporary name, and afterwards only ever renamed or unlinked.
        let map = unsafe { Mmap::map(&file) }.map_err(unreadable)?;
        header::check(path, &map, A::KIND, entry)?;
        match rkyv::access::<A::Archived, Failure>(&map[HEADER_LENGTH..]) {
            Ok(_) => Ok(Self { map, artifact: PhantomData }),
            Err(_) => Err(Error::new(path, Problem::Damaged, "arrays within it", "one outside")),
        }
    }
}

impl<A: Artifact> Deref for Mapped<A> {
    type Target = A::Archived;

    #[inline]
    fn deref(&self) -> &A::Archived {
        // SAFETY: `open` validated these same bytes as this same type, and they do not change.
        unsafe { rkyv::access_unchecked(&self.map[HEADER_LENGTH..]) }
    }
}

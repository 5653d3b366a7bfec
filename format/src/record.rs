//! Plain values that are the same in memory and on disk, and the typed ids among them.

use rkyv::Archive;

/// A value that is its own archived form. All its bit patterns are valid, which is what lets rkyv
/// check an array of them without reading it.
pub trait Record: Archive<Archived = Self> + Copy + Default {}

impl<T: Archive<Archived = T> + Copy + Default> Record for T {}

/// A position in the arrays of one kind of thing.
pub trait Id: Copy {
    /// The id of position `index`.
    fn at(index: usize) -> Self;

    /// The position that this id names.
    fn index(self) -> usize;

    /// The first `count` ids.
    fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
        (0..count).map(Self::at)
    }
}

impl Id for usize {
    #[inline]
    fn at(index: usize) -> Self {
        index
    }

    #[inline]
    fn index(self) -> usize {
        self
    }
}

/// Declares a [`Record`]. Order the fields so that there is no padding.
macro_rules! record {
    ($(#[$meta:meta])* pub struct $name:ident $($body:tt)*) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Portable, rkyv::bytecheck::CheckBytes)]
        #[rkyv(as = Self)]
        #[bytecheck(crate = rkyv::bytecheck)]
        #[repr(C)]
        pub struct $name $($body)*
    };
}

/// Declares 32-bit [`Id`] types.
macro_rules! ids {
    ($($(#[$meta:meta])* $name:ident;)+) => {$(
        record! {
            $(#[$meta])*
            #[derive(PartialOrd, Ord)]
            pub struct $name($crate::u32_le);
        }

        impl $name {
            /// Stands where there is no such thing.
            pub const NONE: Self = Self($crate::u32_le::from_native(u32::MAX));
        }

        impl $crate::Id for $name {
            #[inline]
            fn at(index: usize) -> Self {
                Self((index as u32).into())
            }

            #[inline]
            fn index(self) -> usize {
                self.0.to_native() as usize
            }
        }
    )+};
}

//! Plain values that are the same in memory and on disk, and the typed ids among them.

use rkyv::Portable;

use crate::{i16_le, i32_le, i64_le, u16_le, u32_le, u64_le};

/// A value that is the same in memory and in a file.
///
/// # Safety
/// It must have no padding, and every bit pattern must be a valid value.
#[expect(unsafe_code)]
pub unsafe trait Record: Portable + Copy + Default {}

macro_rules! plain {
    ($([$($generics:tt)*] $type:ty),+) => {$(
        #[expect(unsafe_code)]
        // SAFETY: Integers and arrays of records have no padding and no invalid values.
        unsafe impl<$($generics)*> Record for $type {}
    )+};
}
plain!([] u8, [] i16_le, [] u16_le, [] u32_le, [] u64_le, [] i32_le, [] i64_le, [T: Record] [T; 2]);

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

/// Declares a [`Record`]. It does not compile if a field is no record, or if there is padding.
macro_rules! record {
    ($(#[$meta:meta])* pub struct $name:ident($type:ty);) => {
        record!(@declare [$(#[$meta])*] $name [$type] ($type););
    };
    ($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* $vis:vis $field:ident: $type:ty,)+ }) => {
        record!(@declare [$(#[$meta])*] $name [$($type),+] { $($(#[$doc])* $vis $field: $type,)+ });
    };
    (@declare [$($meta:tt)*] $name:ident [$($type:ty),+] $($body:tt)+) => {
        $($meta)*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[derive(rkyv::Archive, rkyv::Serialize, rkyv::Portable, rkyv::bytecheck::CheckBytes)]
        #[rkyv(as = Self)]
        #[bytecheck(crate = rkyv::bytecheck)]
        #[repr(C)]
        pub struct $name $($body)+

        const _: () = assert!(size_of::<$name>() == 0 $(+ size_of::<$type>())+);

        #[expect(unsafe_code)]
        // SAFETY: The assertion rules out padding, and the bounds make every field a record.
        unsafe impl $crate::Record for $name where $($type: $crate::Record),+ {}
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

        impl $crate::Fields<1> for $name {
            fn split(self) -> [u32; 1] {
                [self.0.to_native()]
            }

            #[inline]
            fn join([index]: [u32; 1]) -> Self {
                Self(index.into())
            }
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

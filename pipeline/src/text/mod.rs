//! Text files as people save them. All decoding is here, so every reader accepts the same forms.

mod decode;
mod rows;
mod tally;

pub(crate) use decode::{guess_code_page, read_small};
pub(crate) use rows::{DELIMITERS, Lines};
pub(crate) use tally::Tally;

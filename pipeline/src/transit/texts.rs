//! Numbers the texts of an artifact, so that each is stored once.

use rustc_hash::FxHashMap;
use wayfold_format::transit::TextId;
use wayfold_format::{Id, Texts};

#[derive(Default)]
pub(super) struct TextTable<'a> {
    texts: Vec<&'a str>,
    ids: FxHashMap<&'a str, TextId>,
}

impl<'a> TextTable<'a> {
    /// The id of a text, which is added if it is new.
    pub fn id(&mut self, text: &'a str) -> TextId {
        *self.ids.entry(text).or_insert_with(|| {
            self.texts.push(text);
            TextId::at(self.texts.len() - 1)
        })
    }

    pub fn finish(self) -> Texts<TextId> {
        self.texts.into_iter().collect()
    }
}

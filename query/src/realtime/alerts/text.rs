//! A text in several languages, and the choice among them.

/// A `TranslatedString`: each text after its BCP 47 language tag, which may be empty.
#[derive(Default)]
pub(in crate::realtime) struct TranslatedText(pub Vec<(String, String)>);

impl TranslatedText {
    /// The tag and the text that suit a language best: its own, one of the same language in another
    /// region, the one without a tag, or else the first.
    pub(super) fn best_for(&self, asked: &str) -> Option<&(String, String)> {
        let is_same = |a: &str, b: &str| a.eq_ignore_ascii_case(b);
        self.0.iter().min_by_key(|(tag, _)| {
            let is_bare = is_same(tag, primary(asked));
            (
                !is_same(tag, asked),
                !is_bare,
                !is_same(primary(tag), primary(asked)),
                !tag.is_empty(),
            )
        })
    }
}

/// The language of a tag, without its script and region.
fn primary(tag: &str) -> &str {
    tag.split(['-', '_']).next().unwrap_or(tag)
}

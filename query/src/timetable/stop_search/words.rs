//! Finds the words of the stop index that one typed word may stand for.
//!
//! The words are sorted, so they form an implicit trie: a prefix is a range of ids. Typing errors are
//! found by walking that trie with the rows of the Damerau-Levenshtein table. Abbreviations are found
//! by their form, so no language needs a list of them.

use std::ops::Range;

use wayfold_format::Id;
use wayfold_format::transit::{ArchivedStopIndex, NameId, StopIndex, WordId};

/// How far a match is from what was typed. The penalties of a name's words add up.
pub(super) type Penalty = u8;

/// The typed word is the word, or begins it.
pub(super) const PREFIX: Penalty = 0;
/// It stands inside the word: "platz" for "paradeplatz".
pub(super) const INFIX: Penalty = 1;
/// A letter is wrong, missing, extra or swapped with the next. A second such error adds one.
const TYPING_ERROR: Penalty = 2;
/// One is short for the other: "str" for "strasse", "hbf" for "hauptbahnhof".
const ABBREVIATION: Penalty = 3;
/// An abbreviation of two letters, such as "sq". Too many words have one for it to count alone.
pub(super) const INITIALS: Penalty = 4;
/// The name has no word for it. That is worse than any two abbreviations.
pub(super) const EXTRA_WORD: Penalty = 9;

/// The letters that a word must have to be allowed one typing error, and two.
const LETTERS_FOR_ERRORS: [usize; 2] = [4, 8];
/// The first so many letters may have only one error, since the trie is widest at its root.
const CAREFUL_LETTERS: usize = 4;
/// No longer word is searched for typing errors.
const MAX_CORRECTED_LETTERS: usize = 40;
/// The most letters of a contraction, such as "blvd".
const MAX_CONTRACTION_LETTERS: usize = 5;

/// A typed word, and the words that it has been matched with.
pub(super) struct TypedWord<'a> {
    index: &'a ArchivedStopIndex,
    text: String,
    /// The matched words that it stands for as a whole, and not for a part of.
    pub whole_words: Vec<WordId>,
    /// For each word, [`EXTRA_WORD`] less its penalty, so that zero stands for no match.
    credits: Vec<u8>,
    /// The matched words. These ranges may overlap.
    ranges: Vec<Range<usize>>,
    /// The least penalty of any match.
    pub least_penalty: Penalty,
    /// How often names have a matched word.
    pub posting_count: usize,
    begins_a_word: bool,
}

impl<'a> TypedWord<'a> {
    /// Matches a word, as [`StopIndex::word`] spells it, with those that it begins.
    pub fn new(index: &'a ArchivedStopIndex, text: String) -> Self {
        let range = words_from(index, text.as_bytes());
        let first = range.clone().next().map(WordId::at);
        let mut typed = Self {
            index,
            whole_words: Vec::from_iter(first.filter(|&it| index.words.get(it) == text.as_bytes())),
            text,
            credits: vec![0; index.words.len()],
            ranges: Vec::new(),
            least_penalty: EXTRA_WORD,
            posting_count: 0,
            begins_a_word: first.is_some(),
        };
        typed.add(range, PREFIX);
        typed
    }

    #[inline]
    pub fn penalty(&self, word: WordId) -> Penalty {
        EXTRA_WORD - self.credits.get(word.index()).copied().unwrap_or(0)
    }

    /// The names that have a matched word. One may come twice.
    pub fn postings(&self) -> impl Iterator<Item = &'a [NameId]> {
        self.ranges.iter().map(|words| postings(self.index, words))
    }

    fn add(&mut self, words: Range<usize>, penalty: Penalty) {
        let credit = EXTRA_WORD - penalty;
        let Some(credits) = self.credits.get_mut(words.clone()) else { return };
        if credits.iter().all(|&known| known >= credit) {
            return;
        }
        credits.iter_mut().for_each(|known| *known = credit.max(*known));
        self.least_penalty = self.least_penalty.min(penalty);
        self.posting_count += postings(self.index, &words).len();
        self.ranges.push(words);
    }

    /// Also matches the words that have it inside. Tells whether there are any.
    pub fn add_infixes(&mut self) -> bool {
        let (index, known) = (self.index, self.ranges.len());
        if self.text.len() >= StopIndex::LEAST_INFIX_BYTES {
            let suffix = |at: usize| {
                let suffix = index.suffixes.get(at);
                let word = index.words.get(suffix.word);
                word.get(suffix.offset.to_native() as usize..).unwrap_or_default()
            };
            for at in with_prefix(0..index.suffixes.len(), self.text.as_bytes(), suffix) {
                let word = index.suffixes.get(at).word.index();
                self.add(word..word.saturating_add(1), INFIX);
            }
        }
        self.ranges.len() > known
    }

    /// Also matches the words that are short for it, and those that it is a contraction of.
    pub fn add_abbreviations(&mut self) {
        let (index, text) = (self.index, self.text.clone());
        let typed = text.as_bytes();
        let Some(initial) = text.chars().next() else { return };
        let is_contracted = could_be_contraction(typed);
        for at in words_from(index, &typed[..initial.len_utf8()]) {
            let word = index.words.get(WordId::at(at));
            let short = match word.len() < typed.len() {
                true if is_truncation(word, typed) => word,
                true if could_be_contraction(word) && is_subsequence(word, typed) => word,
                false if is_contracted && is_subsequence(typed, word) => typed,
                _ => continue,
            };
            // "42" for "42nd" leaves no doubt.
            let is_number = short.iter().all(u8::is_ascii_digit);
            let penalty = match String::from_utf8_lossy(short).chars().count() {
                _ if is_number => TYPING_ERROR,
                ..=1 => continue,
                2 => INITIALS,
                _ => ABBREVIATION,
            };
            self.add(at..at + 1, penalty);
            self.whole_words.push(WordId::at(at));
        }
    }

    /// Also matches the words that it begins but for a typing error or two. A word that begins some
    /// word as it is, and a number, are taken to be meant.
    pub fn add_typing_errors(&mut self) {
        let typed: Vec<_> = self.text.chars().collect();
        let most = LETTERS_FOR_ERRORS.iter().filter(|&&least| typed.len() >= least).count() as u8;
        let is_meant = self.begins_a_word || typed.iter().any(|letter| letter.is_numeric());
        if most == 0 || is_meant || typed.len() > MAX_CORRECTED_LETTERS {
            return;
        }
        let mut table = EditTable::new(typed);
        let index = self.index;
        let word_at = |at: usize| index.words.get(WordId::at(at));
        let mut at = 0;
        while at < index.words.len() {
            let word = str::from_utf8(word_at(at)).unwrap_or_default();
            let shared = table.keep_prefix_of(word);
            let mut next = at + 1;
            for (offset, letter) in word.char_indices().skip(shared) {
                let distances = table.push(letter);
                let allowed = if table.letters.len() <= CAREFUL_LETTERS { 1 } else { most };
                let prefix = &word.as_bytes()[..offset + letter.len_utf8()];
                let end =
                    || gallop(at + 1..index.words.len(), |it| word_at(it).starts_with(prefix));
                if distances.least > allowed {
                    next = end();
                    break;
                }
                if distances.whole <= most {
                    self.add(at..end(), TYPING_ERROR + distances.whole.saturating_sub(1));
                    self.whole_words.extend((prefix.len() == word.len()).then_some(WordId::at(at)));
                }
            }
            at = next;
        }
    }
}

/// The edit distances from a prefix of a word to the typed word.
struct Distances {
    /// To all of the typed word.
    whole: u8,
    /// To the nearest of its prefixes. No longer prefix of the word has a smaller one.
    least: u8,
}

/// The Damerau-Levenshtein table of the typed word and a prefix of another, with a row for each letter.
struct EditTable {
    typed: Vec<char>,
    letters: Vec<char>,
    cells: Vec<u8>,
}

impl EditTable {
    fn new(typed: Vec<char>) -> Self {
        Self { cells: (0..=typed.len() as u8).collect(), letters: Vec::new(), typed }
    }

    /// Keeps the rows of the letters with which `word` begins too, and counts those.
    fn keep_prefix_of(&mut self, word: &str) -> usize {
        let shared = self.letters.iter().zip(word.chars()).take_while(|(a, b)| *a == b).count();
        self.letters.truncate(shared);
        self.cells.truncate((shared + 1) * (self.typed.len() + 1));
        shared
    }

    fn push(&mut self, letter: char) -> Distances {
        let Self { typed, letters, cells } = self;
        let width = typed.len() + 1;
        let above = cells.len() - width;
        let mut distance = cells[above] + 1;
        let mut least = distance;
        cells.push(distance);
        for (column, &own) in typed.iter().enumerate() {
            let replaced = cells[above + column] + u8::from(own != letter);
            distance = replaced.min(distance + 1).min(cells[above + column + 1] + 1);
            if column > 0 && typed[column - 1] == letter && letters.last() == Some(&own) {
                distance = distance.min(cells[above - width + column - 1] + 1);
            }
            cells.push(distance);
            least = least.min(distance);
        }
        letters.push(letter);
        Distances { whole: distance, least }
    }
}

/// Whether `short` is the beginning of `long`, and does not cut a number in two.
fn is_truncation(short: &[u8], long: &[u8]) -> bool {
    long.starts_with(short) && long.get(short.len()).is_some_and(|next| !next.is_ascii_digit())
}

/// Whether a word is short, and has only consonants after its first letter.
fn could_be_contraction(word: &[u8]) -> bool {
    let is_consonant = |letter: &u8| letter.is_ascii_lowercase() && !b"aeiou".contains(letter);
    (2..=MAX_CONTRACTION_LETTERS).contains(&word.len()) && word[1..].iter().all(is_consonant)
}

fn is_subsequence(short: &[u8], long: &[u8]) -> bool {
    let mut rest = long.iter();
    short.iter().all(|letter| rest.any(|other| other == letter))
}

fn postings<'a>(index: &'a ArchivedStopIndex, words: &Range<usize>) -> &'a [NameId] {
    let [first, last] = [words.start, words.end - 1].map(|it| index.postings.range(WordId::at(it)));
    index.postings.items().get(first.start..last.end).unwrap_or_default()
}

/// The ids of the words that begin with `prefix`.
fn words_from(index: &ArchivedStopIndex, prefix: &[u8]) -> Range<usize> {
    with_prefix(0..index.words.len(), prefix, |at| index.words.get(WordId::at(at)))
}

/// The positions of the texts that begin with `prefix`, among some that are sorted.
pub(super) fn with_prefix<'a>(
    all: Range<usize>,
    prefix: &[u8],
    text: impl Fn(usize) -> &'a [u8],
) -> Range<usize> {
    let start = partition_point(all.clone(), |at| text(at) < prefix);
    start..gallop(start..all.end, |at| text(at).starts_with(prefix))
}

/// The first position that fails a test, which all before it pass.
fn partition_point(
    Range { mut start, mut end }: Range<usize>,
    test: impl Fn(usize) -> bool,
) -> usize {
    while start < end {
        let middle = start.midpoint(end);
        if test(middle) { start = middle + 1 } else { end = middle }
    }
    start
}

/// Like [`partition_point`], and quicker if that is near the start.
fn gallop(Range { mut start, end }: Range<usize>, test: impl Fn(usize) -> bool) -> usize {
    let mut step = 1;
    while start + step <= end && test(start + step - 1) {
        start += step;
        step *= 2;
    }
    partition_point(start..(start + step - 1).min(end), test)
}

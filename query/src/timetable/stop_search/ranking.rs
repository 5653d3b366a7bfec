//! Finds the stations whose names best match a typed text, through the stop index.
//!
//! A search is tried with ever more lenient matches of the typed words, until it has results. Each try
//! reads the postings of the rarest typed word, and checks the other words against each name's own.
//! Stations are ranked by their penalty, and then by a score that grows with how busy and how near
//! they are. A name whose score cannot reach the results is passed over before its words are read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use wayfold_format::transit::{
    ArchivedStopIndex, IndexedName, NameId, StationId, StopIndex, WordId,
};
use wayfold_format::{Id, Plane, Point};

use super::words::{EXTRA_WORD, INFIX, INITIALS, PREFIX, Penalty, TypedWord};
use crate::util::stopwatch;

/// Only so many typed words are looked at.
const MAX_WORDS: usize = 16;
/// The most typed words that a name may lack.
const MAX_EXTRA_WORDS: usize = 3;
/// A guess is listed only if its penalty is within this of the best one's.
const GUESS_SPREAD: Penalty = 1;
/// This is added if words are left out and the rest are only a part of the name. So a town's name before
/// a misspelt stop does not find the street that is named for the town.
const PARTIAL_NAME: Penalty = 3;
/// A score is multiplied by this if all of the name was typed.
const WHOLE_NAME: f32 = 200.0;
/// Else it is multiplied by this if no typed word is only a part of a word.
const WHOLE_WORDS: f32 = 3.0;
/// It is also multiplied by this if the name begins with the first typed word.
const SAME_START: f32 = 2.0;
/// A station this far from the place asked has half the score. Further off it falls with the square.
const HALVING_METRES: f64 = 1000.0;
/// A station with no known place counts as this far away.
const UNKNOWN_METRES: f64 = 2e7;

/// A station that matches. The better of two is the lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    penalty: Penalty,
    /// Scores are positive, so their bits compare as they do.
    score_bits: Reverse<u32>,
    pub station: StationId,
    pub name: NameId,
    /// Whether the typed words are just those of the name.
    pub is_exact: bool,
}

impl Hit {
    /// Whether it may be other than what was typed, and not just more.
    pub fn is_guess(self) -> bool {
        self.penalty > INFIX
    }
}

/// The best `count` stations for a folded text, the best first.
pub(super) fn best_stations(
    index: &ArchivedStopIndex,
    folded: &str,
    near: Option<Point>,
    count: usize,
) -> Vec<Hit> {
    let hits = search(index, folded, near, count);
    let leaves_words_out =
        |hits: &[Hit]| hits.first().is_none_or(|best| best.penalty >= EXTRA_WORD);
    let Some((start, last)) = folded.rsplit_once(' ').filter(|_| leaves_words_out(&hits)) else {
        return hits;
    };
    // A compound that is typed as two words may be abbreviated as one: "Berg Strasse", "Bergstr".
    let first_part = start.rsplit(' ').next().unwrap_or_default();
    let seam = StopIndex::word(&String::from_iter(first_part.chars().chain(last.chars().take(1))));
    let is_compound = |&word: &WordId| index.words.get(word).starts_with(seam.as_bytes());
    let mut joined = search(index, &[start, last].concat(), near, count);
    joined.retain(|hit| index.name_words.get(hit.name).iter().any(is_compound));
    if leaves_words_out(&joined) { hits } else { joined }
}

fn search(index: &ArchivedStopIndex, folded: &str, near: Option<Point>, count: usize) -> Vec<Hit> {
    let words = folded.split_whitespace().take(MAX_WORDS);
    let mut search = NameSearch {
        index,
        typed: words.map(|word| TypedWord::new(index, StopIndex::word(word))).collect(),
        plane: near.map(Plane::around),
        count,
    };
    let mut hits = search.run(0);
    if hits.len() < count && search.typed.iter_mut().fold(false, |any, it| it.add_infixes() | any) {
        hits = search.run(0);
    }
    if hits.is_empty() && count > 0 {
        for word in search.typed.iter_mut().take_while(|_| stopwatch::has_time()) {
            word.add_typing_errors();
            word.add_abbreviations();
        }
        hits = search.run(MAX_EXTRA_WORDS.min(search.typed.len().saturating_sub(1)));
        let least = hits.first().map_or(PREFIX, |best| best.penalty);
        hits.retain(|hit| hit.penalty <= least + GUESS_SPREAD);
    }
    hits
}

struct NameSearch<'a> {
    index: &'a ArchivedStopIndex,
    typed: Vec<TypedWord<'a>>,
    plane: Option<Plane>,
    count: usize,
}

/// What is known of all names that one scan meets.
#[derive(Clone, Copy)]
struct ScanBounds {
    least_penalty: Penalty,
    /// The most typed words that such a name has.
    most_matched: usize,
    /// Whether a typed word may match all of a word.
    allows_whole_words: bool,
    /// The most typed words that it may lack.
    most_extra: usize,
}

impl NameSearch<'_> {
    /// The best stations with a name that lacks at most `most_extra` of the typed words.
    fn run(&self, most_extra: usize) -> Vec<Hit> {
        let mut rarest: Vec<_> = self.typed.iter().collect();
        rarest.sort_by_key(|word| word.posting_count);
        let mut hits = Vec::<Hit>::new();
        let mut seen = vec![0u64; self.index.names.len().div_ceil(64)];
        // A name that is first met among the postings of one word lacks all rarer words.
        for (lacked, word) in rarest.iter().enumerate().take(most_extra + 1) {
            let rest = &rarest[lacked..];
            let least_penalty = EXTRA_WORD * lacked as u8
                + rest.iter().map(|word| word.least_penalty).sum::<Penalty>();
            if hits.first().is_some_and(|best| least_penalty > best.penalty + GUESS_SPREAD) {
                break;
            }
            let mut names = vec![0u64; seen.len()];
            for name in word.postings().flatten() {
                if let Some(bits) = names.get_mut(name.index() / 64) {
                    *bits |= 1 << (name.index() % 64);
                }
            }
            for (new, seen) in names.iter_mut().zip(&mut seen) {
                (*new, *seen) = (*new & !*seen, *new | *seen);
            }
            let allows_whole_words =
                most_extra > 0 || rest.iter().all(|it| !it.whole_words.is_empty());
            let bounds = ScanBounds {
                least_penalty,
                most_matched: rest.len(),
                allows_whole_words,
                most_extra,
            };
            hits.extend(self.scan(&names, bounds));
            hits.sort_unstable_by_key(|&hit| (hit.station, hit));
            hits.dedup_by_key(|hit| hit.station);
            hits.sort_unstable();
            hits.truncate(self.count);
        }
        hits
    }

    /// The best stations among the names whose bits are set. The busiest come first, so that the
    /// score to beat is soon high.
    fn scan(&self, names: &[u64], bounds: ScanBounds) -> Vec<Hit> {
        let mut best = BinaryHeap::<Hit>::new();
        // The best name of the latest station, whose other names may still follow.
        let mut pending = None::<Hit>;
        let mut to_beat = 0.0;
        let chunks = names.iter().enumerate().take_while(|&(at, _)| stopwatch::has_time_at(at));
        for (at, mut bits) in chunks.map(|(at, &bits)| (at, bits)) {
            while bits != 0 {
                let id = NameId::at(64 * at + bits.trailing_zeros() as usize);
                bits &= bits - 1;
                let name = self.index.names.get(id);
                let (weight, word_count) =
                    (self.weight(name), name.word_count.to_native() as usize);
                let greatest_factor = match bounds.allows_whole_words {
                    true if word_count <= bounds.most_matched => WHOLE_NAME,
                    true => WHOLE_WORDS,
                    false => 1.0,
                };
                let lacks_words = bounds.most_matched < self.typed.len();
                if weight * greatest_factor * SAME_START <= to_beat
                    || (lacks_words && word_count > 2 * bounds.most_matched)
                {
                    continue;
                }
                let Some(hit) = self.rate(id, name, weight, bounds.most_extra) else { continue };
                match pending.replace(hit) {
                    Some(other) if other.station == hit.station => pending = Some(other.min(hit)),
                    other => best.extend(other),
                }
                if best.len() > self.count {
                    best.pop();
                }
                let worst = best.peek().filter(|_| best.len() == self.count);
                if let Some(worst) = worst.filter(|it| it.penalty <= bounds.least_penalty) {
                    to_beat = f32::from_bits(worst.score_bits.0);
                }
            }
        }
        best.into_iter().chain(pending).collect()
    }

    /// The score of a name's station, before the name itself is looked at.
    #[inline]
    fn weight(&self, name: IndexedName) -> f32 {
        let calls = name.daily_calls.to_native() as f32 + 1.0;
        let Some(plane) = self.plane else { return calls };
        let [east, north] =
            if name.point.is_known() { plane.project(name.point) } else { [UNKNOWN_METRES, 0.0] };
        calls / (1.0 + (east * east + north * north) * HALVING_METRES.powi(-2)) as f32
    }

    /// Matches the typed words with those of a name.
    fn rate(&self, id: NameId, name: IndexedName, weight: f32, most_extra: usize) -> Option<Hit> {
        let words = self.index.name_words.get(id);
        let (mut penalty, mut least, mut extra) = (PREFIX, EXTRA_WORD, 0);
        let mut are_whole = true;
        for typed in &self.typed {
            let own = words.iter().map(|&word| typed.penalty(word)).min()?;
            extra += usize::from(own == EXTRA_WORD);
            if extra > most_extra {
                return None;
            }
            are_whole &= own == EXTRA_WORD || typed.whole_words.iter().any(|it| words.contains(it));
            penalty += own;
            least = least.min(own);
        }
        let is_typed = |&&word: &&_| self.typed.iter().any(|it| it.penalty(word) < EXTRA_WORD);
        let covered = words.iter().filter(is_typed).count().min(self.typed.len() - extra);
        // A guess must rest on more than initials and, if it leaves words out, on half of the name.
        if least >= INITIALS && (extra > 0 || self.typed.len() == 1 || covered < words.len())
            || (extra > 0 && 2 * covered < words.len())
        {
            return None;
        }
        let is_whole_name = are_whole && covered == words.len();
        if extra > 0 && !is_whole_name {
            penalty += PARTIAL_NAME;
        }
        let mut score = weight;
        score *= match are_whole {
            true if is_whole_name => WHOLE_NAME,
            true => WHOLE_WORDS,
            false => 1.0,
        };
        if self.typed.first()?.penalty(*words.first()?) < EXTRA_WORD {
            score *= SAME_START;
        }
        Some(Hit {
            penalty,
            score_bits: Reverse(score.to_bits()),
            station: name.station,
            name: id,
            is_exact: is_whole_name && penalty == PREFIX,
        })
    }
}

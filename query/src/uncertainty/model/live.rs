//! What live data means to the searches under delays, beyond the times and stops that the lines have.

use wayfold_format::transit::Seconds;

use crate::timetable::{Lines, StopEvent};

/// Whether live data says that a run had left a stop both when its snapshot was made and by the Unix
/// time `by`. The delay model must not bring such a run back as a late one.
pub(super) fn has_left(lines: Lines, event: StopEvent, by: i64) -> bool {
    let Some((overlay, live)) = lines.overlay.zip(lines.live(event.line, event.run)) else {
        return false;
    };
    let is_predicted = live.unpredicted.binary_search(&(event.position as u16)).is_err();
    let departure = live.calls.get(event.position as usize).map(|call| call.departure);
    let departure = live.unix_time(departure.unwrap_or(Seconds::NEVER));
    is_predicted && overlay.made.is_some_and(|made| departure < made.min(by))
}

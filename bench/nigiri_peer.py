"""Times nigiri in this process, through its Python binding.

The arguments are the first and last date, the metres and minutes of the longest walk, and the feeds.
Reads one JSON list of questions a line, each [from, to, Unix time] with a stop as [feed, id]. Writes
the microseconds of each, less the binding's own, and whether it has a journey.
"""

import json
import statistics
import sys
import time
from typing import Any

import pynigiri

MOST_TRANSFERS = 7
HORIZON_MINUTES = 24 * 60


def query(ends: list[list[Any]], unix_time: int) -> Any:
    result = pynigiri.Query()
    result.start, result.destination = ends
    result.start_time = unix_time // 60
    result.start_match_mode = result.dest_match_mode = pynigiri.LocationMatchMode.EQUIVALENT
    result.use_start_footpaths = True
    result.max_transfers = MOST_TRANSFERS
    result.max_travel_time = HORIZON_MINUTES
    return result


def timed(timetable: Any, question: Any) -> tuple[float, bool]:
    start = time.perf_counter_ns()
    journeys = pynigiri.route(timetable, question)
    return (time.perf_counter_ns() - start) / 1000, bool(journeys)


def main() -> None:
    first, last, metres, minutes, *feeds = sys.argv[1:]
    config = pynigiri.LoaderConfig()
    config.link_stop_distance = int(metres)
    sources = [pynigiri.TimetableSource(str(n), feed, config) for n, feed in enumerate(feeds)]
    # It chains walks, which without this limit joins whole districts and slows it many times over.
    options = pynigiri.FinalizeOptions()
    options.max_footpath_length = int(minutes)
    timetable = pynigiri.load_timetable(sources, first, last, options)

    def offsets(feed: int, stop: str) -> list[Any]:
        return [pynigiri.Offset(timetable.find_location(stop, pynigiri.SourceIdx(feed)), 0, 0)]

    for line in sys.stdin:
        questions = json.loads(line)
        # A question with no ends takes no search, so its time is the binding's.
        empty = query([[], []], questions[0][2])
        binding = statistics.median(timed(timetable, empty)[0] for _ in range(200))
        asked = [query([offsets(*start), offsets(*end)], at) for start, end, at in questions]
        answers = [timed(timetable, question) for question in asked]
        # nigiri logs to standard output too, so a line of ours begins with a mark.
        print("\n=" + json.dumps([(micros - binding, has) for micros, has in answers]), flush=True)


if __name__ == "__main__":
    main()

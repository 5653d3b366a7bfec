"""Simulated travellers who follow policies and plans. It shares no code with Wayfold.

Arguments: the wayfold command, a set without history, its zipped feed, a date, a count of questions.
"""

import csv
import io
import json
import random
import statistics
import subprocess
import sys
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

Json = dict[str, Any]
# A trip, and its start.
Run = tuple[str, int]

TRAVELLERS = 10_000
# So many of the questions get that many travellers.
SIMULATED = 40
MEAN_DELAY = 2.0
CHANGE_TIME = 120


def seconds(clock: str) -> int:
    hours, minutes, rest = map(int, clock.split(":"))
    return 3600 * hours + 60 * minutes + rest


class Feed:
    """The runs of one date."""

    def __init__(self, path: str, day: date) -> None:
        self.zip = zipfile.ZipFile(path)
        stamp, weekday = day.strftime("%Y%m%d"), day.strftime("%A").lower()
        services = {
            row["service_id"]
            for row in self.rows("calendar")
            if row[weekday] == "1" and row["start_date"] <= stamp <= row["end_date"]
        }
        for row in self.rows("calendar_dates"):
            if row["date"] == stamp:
                change = services.add if row["exception_type"] == "1" else services.discard
                change(row["service_id"])
        self.trips = defaultdict(list)
        for row in self.rows("trips"):
            if row["service_id"] in services:
                self.trips[row["route_id"]].append(row["trip_id"])

        running = {trip for trips in self.trips.values() for trip in trips}
        calls = defaultdict(list)
        for row in self.rows("stop_times"):
            if row["trip_id"] in running:
                times = seconds(row["arrival_time"]), seconds(row["departure_time"])
                calls[row["trip_id"]].append((int(row["stop_sequence"]), row["stop_id"], *times))
        self.starts: dict[str, list[int]] = defaultdict(list)
        for row in self.rows("frequencies"):
            period = seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
            self.starts[row["trip_id"]] += range(*period)
        # Each stop of a trip, with its arrival and departure after the trip's start.
        self.calls = {}
        for trip, each in calls.items():
            start = min(each)[3]
            self.calls[trip] = [
                (stop, at - start, off - start) for _, stop, at, off in sorted(each)
            ]
            self.starts.setdefault(trip, [start])

    def rows(self, table: str) -> Iterator[dict[str, str]]:
        if f"{table}.txt" in self.zip.namelist():
            yield from csv.DictReader(io.TextIOWrapper(self.zip.open(f"{table}.txt"), "utf-8-sig"))

    def rides(self, trip: str, on: str, off: str) -> Iterator[tuple[Run, int, int]]:
        """Each run's departure from one stop, and its arrival at the other."""
        calls = self.calls.get(trip, [])
        for position, (stop, _, leaves) in enumerate(calls):
            arrivals = [at for there, at, _ in calls[position + 1 :] if there == off]
            for start in self.starts[trip] if stop == on and arrivals else []:
                yield (trip, start), start + leaves, start + arrivals[0]


def time(moment: str) -> int:
    return seconds(moment[11:19])


def new_day() -> dict[Run, int]:
    """Each run has one delay, drawn when a traveller first meets it."""
    return defaultdict(lambda: 60 * round(random.expovariate(1 / MEAN_DELAY)))


def by_headway(policy: Json) -> float:
    total, then = float(policy["walk_seconds"]), 0
    while then is not None:
        lines = policy["advice"][then]["take"]
        waits = [random.uniform(0, line["headway_seconds"]) for line in lines]
        line = lines[waits.index(min(waits))]
        total += min(waits) + line["ride_seconds"] + line["onward_seconds"]
        then = line["then"]
    return total


def by_the_clock(feed: Feed, policy: Json) -> float:
    """The share who are on time. Whoever sees no vehicle that the advice names is late."""
    # For each advice and run: the rank, the arrival and the choice, by the time at which it leaves.
    stops: list[dict[tuple[Run, int], dict[int, tuple[int, int, Json]]]] = []
    for advice in policy["advice"]:
        stops.append(defaultdict(dict))
        for rank, choice in enumerate(advice["take"]):
            ends = choice["from"]["stop_id"], choice["to"]["stop_id"]
            planned = time(choice["planned_depart"])
            rides = [it for it in feed.rides(choice["trip_id"], *ends) if it[1] == planned]
            assert rides, f"the feed has no such ride: {choice}"
            run, leaves, arrives = rides[0]
            stops[-1][run, leaves][time(choice["depart"])] = rank, arrives, choice
    start, deadline = time(policy["depart"]) + policy["walk_seconds"], time(policy["deadline"])

    def is_on_time(delays: dict[Run, int]) -> bool:
        now, then = start, 0
        while then is not None:
            taken = [
                (*times[leaves + delays[run]], delays[run])
                for (run, leaves), times in stops[then].items()
                if now <= leaves + delays[run] and leaves + delays[run] in times
            ]
            if not taken:
                return False
            _, arrives, choice, late = min(taken)
            now, then = arrives + late + choice["onward_seconds"], choice["then"]
        return bool(now <= deadline)

    return statistics.mean(is_on_time(new_day()) for _ in range(TRAVELLERS))


def safe_departure(feed: Feed, journey: Json, deadline: int) -> int | None:
    """The last minute with 90% on time, for one who takes the next vehicle of each planned route."""
    steps: list[tuple[int, list[tuple[Run, int, int]]]] = []
    walk, last = 0, time(journey["depart"])
    for leg in journey["legs"]:
        if leg["mode"] == "walk":
            walk += time(leg["arrive"]) - time(leg["depart"])
            continue
        ends = leg["from"]["stop_id"], leg["to"]["stop_id"]
        every = [it for trip in feed.trips[leg["route_id"]] for it in feed.rides(trip, *ends)]
        before = walk + (CHANGE_TIME if steps and not leg["stay_seated"] else 0)
        steps.append((before, [it for it in every if last - 4 * 3600 <= it[1] <= deadline]))
        walk = 0

    def is_on_time(now: int, delays: dict[Run, int]) -> bool:
        for before, rides in steps:
            actual = ((leaves + delays[run], at + delays[run]) for run, leaves, at in rides)
            now = min((it for it in actual if it[0] >= now + before), default=(0, 1 << 30))[1]
        return now + walk <= deadline

    days = [new_day() for _ in range(400)]
    minutes = range(last // 60 * 60, last - 3 * 3600, -60)
    return next((at for at in minutes if sum(is_on_time(at, day) for day in days) >= 360), None)


def main(command: str, folder: str, path: str, day: str, count: str) -> None:
    random.seed(1)
    feed = Feed(path, date.fromisoformat(day))
    served = sorted({stop for calls in feed.calls.values() for stop, _, _ in calls})
    questions = [
        (random.sample(served, 2), 60 * random.randrange(9 * 60, 19 * 60))
        for _ in range(int(count))
    ]

    def moment(at: int) -> str:
        return datetime.fromisoformat(f"{day}T{at // 3600:02}:{at // 60 % 60:02}").isoformat()

    def ask(chosen: list[tuple[list[str], int]], is_timed: bool = False, **more: Any) -> list[Json]:
        lines = []
        for (start, end), at in chosen:
            times = {"at": moment(3 * 3600), "deadline": moment(at)} if is_timed else {}
            ends = {"from": f"stop:{start}", "to": f"stop:{end}", "at": moment(at)}
            lines.append(json.dumps({"cmd": "policy", **ends, **times, **more}))
        batch = subprocess.check_output(
            [command, "batch", folder], input="\n".join(lines), text=True
        )
        return [json.loads(line) for line in batch.splitlines()]

    policies = [policy for policy in ask(questions) if policy["advice"]]
    saved = [
        100 * it["wait_gain_seconds"] / (it["expected_wait_seconds"] + it["wait_gain_seconds"])
        for it in policies
    ]
    gains = [
        100 * it["gain_seconds"] / (it["expected_seconds"] + it["gain_seconds"]) for it in policies
    ]
    errors = [
        abs(statistics.mean(by_headway(it) for _ in range(TRAVELLERS)) / it["expected_seconds"] - 1)
        for it in policies[:SIMULATED]
    ]
    print(f"\nBy headway, against single lines ({len(policies)} policies)")
    print(f"  waiting saved: mean {statistics.mean(saved):.1f}%,", end=" ")
    print(f"best quarter at least {statistics.quantiles(saved)[2]:.1f}%")
    print(f"  all time saved: mean {statistics.mean(gains):.1f}%")
    print(
        f"  expected time against {TRAVELLERS} travellers: off by at most {100 * max(errors):.2f}%"
    )

    few = questions[: max(len(questions) // 4, 1)]
    plans = ask(few, cmd="plan", arrive_by=True)
    timed = [ask(few, is_timed=True, model=model) for model in ("weak", "strong")]
    margins: list[list[float]] = []
    for (_, deadline), plan, *both in zip(few, plans, *timed, strict=True):
        if plan["journeys"] and all(it["advice"] and "latest_departure" in it for it in both):
            journey = plan["journeys"][0]
            plain = safe_departure(feed, journey, deadline)
            if plain is not None:
                safe = [plain, *(time(it["latest_departure"]) for it in both)]
                margins.append([(time(journey["depart"]) - at) / 60 for at in safe])
    print(
        f"\nMinutes before the timetable's last departure, for 90% on time ({len(margins)} questions)"
    )
    for name, column in zip(
        ("plain plan", "weak", "strong"), zip(*margins, strict=True), strict=True
    ):
        print(
            f"  {name}: mean {statistics.mean(column):.1f}, median {statistics.median(column):.1f}"
        )
    for name, answers in zip(("weak", "strong"), timed, strict=True):
        sample = [it for it in answers if it["advice"]][:SIMULATED]
        gaps = [100 * abs(by_the_clock(feed, it) - it["on_time"]) for it in sample]
        print(
            f"  {name} against {TRAVELLERS} travellers: off by {statistics.mean(gaps):.2f}", end=" "
        )
        print(f"points on average, at most {max(gaps):.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])

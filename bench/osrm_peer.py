"""Times OSRM in this process, through its Python binding.

Reads one JSON job a line, and writes = and the microseconds and metres of each of its questions.
A question is a list of [lon, lat] points.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import osrm

Points = list[tuple[float, float]]


def route(points: Points) -> Any:
    """Full geometry as a polyline, which costs the binding least."""
    return osrm.RouteParameters(
        coordinates=points, overview="full", geometries="polyline6", generate_hints=False
    )


def table(points: Points) -> Any:
    return osrm.TableParameters(
        coordinates=points, annotations=["duration", "distance"], generate_hints=False
    )


def timed(ask: Callable[[Any], Any], parameters: Any) -> tuple[float, float | None]:
    start = time.perf_counter_ns()
    try:
        answer = ask(parameters)
    except RuntimeError:  # How the binding says that there is no route.
        answer = {}
    micros = (time.perf_counter_ns() - start) / 1000
    return micros, answer["routes"][0]["distance"] if "routes" in answer else None


def main() -> None:
    engines = {
        name: osrm.OSRM(storage_config=sys.argv[1], algorithm=name, use_shared_memory=False)
        for name in ("CH", "MLD")
    }
    for line in sys.stdin:
        job = json.loads(line)
        engine = engines[job["algorithm"]]
        ask, make = (engine.Table, table) if job["table"] else (engine.Route, route)
        questions = [make([(lon, lat) for lon, lat in points]) for points in job["questions"]]
        print("=" + json.dumps([timed(ask, parameters) for parameters in questions]), flush=True)


if __name__ == "__main__":
    main()

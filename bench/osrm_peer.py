"""Times OSRM in this process, through its Python binding.

Reads one JSON job a line, and writes = and the microseconds and metres of each of its questions,
or else their routes. A question is a list of [lon, lat] points.
"""

import json
import sys
import time
from collections.abc import Callable
from typing import Any

import osrm

Points = list[tuple[float, float]]


def route(points: Points, alternatives: int, geometries: str = "polyline6") -> Any:
    """Full geometry; as a polyline it costs the binding least."""
    return osrm.RouteParameters(
        coordinates=points,
        number_of_alternatives=alternatives,
        overview="full",
        geometries=geometries,
        generate_hints=False,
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


def lines(engine: Any, points: Points, alternatives: int) -> list[tuple[float, list[list[float]]]]:
    try:
        answer = engine.Route(route(points, alternatives, "geojson"))
    except RuntimeError:
        return []
    return [
        (found["duration"], [list(point) for point in found["geometry"]["coordinates"]])
        for found in answer["routes"]
    ]


def answer_all(engine: Any, kind: str, alternatives: int, questions: list[Points]) -> list[Any]:
    if kind == "lines":
        return [lines(engine, points, alternatives) for points in questions]
    ask = engine.Table if kind == "table" else engine.Route
    made = [table(ends) if kind == "table" else route(ends, alternatives) for ends in questions]
    return [timed(ask, parameters) for parameters in made]


def main() -> None:
    engines = {
        name: osrm.OSRM(storage_config=sys.argv[1], algorithm=name, use_shared_memory=False)
        for name in ("CH", "MLD")
    }
    for line in sys.stdin:
        job = json.loads(line)
        questions = [[(lon, lat) for lon, lat in points] for points in job["questions"]]
        answers = answer_all(engines[job["algorithm"]], job["kind"], job["alternatives"], questions)
        print("=" + json.dumps(answers), flush=True)


if __name__ == "__main__":
    main()

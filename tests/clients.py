"""Asks `wayfold serve` through routingpy, an OSRM client, and holds its replies to its OpenAPI document.

The argument is the wayfold command.
"""

import json
import subprocess
import sys
import urllib.error
import urllib.request
from pathlib import Path

import jsonschema
import openapi_spec_validator
import routingpy

RELEASED = Path(__file__).parent / "released"
WEST, MIDDLE, EAST = [0.0005, -0.0009], [0.008, -0.0027], [0.02, -0.0027]
LOCAL = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetch(url, body=None):
    try:
        reply = LOCAL.open(url, body and body.encode(), timeout=30)
    except urllib.error.HTTPError as failure:
        reply = failure
    return str(reply.status), json.load(reply)


def an_osrm_client_needs_only_the_url(url):
    client = routingpy.OSRM(base_url=url)
    _, own = fetch(f"{url}/v1/route", '{"from": "-0.0009,0.0005", "to": "-0.0027,0.02"}')
    for geometries in ["polyline", "polyline6", "geojson"]:
        route = client.directions([WEST, EAST], geometries=geometries, overview="full", steps=True)
        assert abs(route.distance - own["routes"][0]["distance"]) <= 1
        assert len(route.geometry) == len(own["routes"][0]["geometry"])
        assert [round(it, 4) for it in route.geometry[-1]] == EAST
    routes = client.directions(
        [WEST, MIDDLE],
        profile="walking",
        alternatives=2,
        annotations=True,
        radiuses=[50, 50],
        bearings=[[90, 180], [90, 180]],
        continue_straight=False,
    )
    assert len(routes) == 2
    table = client.matrix([WEST, MIDDLE, EAST], sources=[0], destinations=[1, 2])
    assert table.distances[0][1] == own["routes"][0]["distance"]
    try:
        client.directions([WEST, EAST], profile="cycling")
    except routingpy.exceptions.RouterApiError as error:
        assert "bicycle" in str(error)
    else:
        raise AssertionError("the set has no bicycle")


def closed(schema):
    """The same, but that no object may have a field that it does not describe."""
    if isinstance(schema, list):
        return [closed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    inner = {key: closed(value) for key, value in schema.items()}
    return inner | {"unevaluatedProperties": False} if inner.get("type") == "object" else inner


def replies_are_as_described(url):
    _, document = fetch(f"{url}/openapi.json")
    openapi_spec_validator.validate(document)
    # A struct that is flattened into another is open, so only the whole can be closed.
    components = closed(document["components"])

    def holds(value, described):
        schema = described["content"]["application/json"]["schema"]
        jsonschema.validate(value, schema | {"components": components})

    lines = (RELEASED / "requests.jsonl").read_text().splitlines()
    for line in [*lines, '{"cmd": "plan", "from": "Nowhere", "to": "stop:A"}']:
        path = f"/v1/{json.loads(line)['cmd']}"
        operation, (status, reply) = document["paths"][path]["post"], fetch(url + path, line)
        holds(json.loads(line), operation["requestBody"])
        holds(reply, operation["responses"][status])
    ends = "0.0005,-0.0009;0.02,-0.0027"
    for service, rest in [
        ("route", f"{ends}?steps=true&annotations=true&geometries=geojson"),
        ("route", f"{ends}?overview=by_legs"),
        ("route", "nowhere"),
        ("table", f"{ends}?annotations=distance,duration&fallback_speed=1"),
        ("nearest", "0,0?number=2"),
        ("nearest", ends),
    ]:
        operation = document["paths"][f"/{service}/v1/{{profile}}/{{coordinates}}"]["get"]
        status, reply = fetch(f"{url}/{service}/v1/driving/{rest}")
        holds(reply, operation["responses"][status])
    for path in ["/v1/status", "/health", "/ready"]:
        status, reply = fetch(url + path)
        holds(reply, document["paths"][path]["get"]["responses"][status])


def main():
    release = RELEASED / "0.1.0"
    flags = ["--listen=0", "--quiet", "--realtime", release / "live.pb"]
    command = [sys.argv[1], "serve", release / "set", *flags]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            line = next(line for line in server.stderr if " at http://" in line)
            url = line.split(" at ")[1].strip().rstrip("/")
            an_osrm_client_needs_only_the_url(url)
            replies_are_as_described(url)
        finally:
            server.terminate()
    print("The client and the OpenAPI document agree with the server.")


if __name__ == "__main__":
    main()

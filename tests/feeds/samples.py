"""One fix in Lisbon at 15 m/s, as each sender writes it."""

import json

from google.transit.gtfs_realtime_pb2 import FeedMessage

from routestream.feeds import Delivery, Feed, FeedSettings

LAT, LON, TIME, ISO = 38.71389, -9.13944, 1_777_874_400, "2026-05-04T06:00:00Z"
NOW = TIME + 5.0
PLACE = {"latitude": LAT, "longitude": LON}
KNOTS, KMH, MPH = 29.1577, 54, 33.554

TRACCAR = {
    "position": {
        **PLACE,
        "fixTime": "2026-05-04T06:00:00.000+0000",
        "deviceTime": "2026-05-04T06:00:04.000+0000",
        "valid": True,
        "speed": KNOTS,
        "course": 270.0,
        "accuracy": 0.0,
    },
    "device": {"id": 4, "uniqueId": "t1", "phone": "+351 000", "contact": "the driver"},
}
SAMSARA = {
    "asset": {"id": "t1", "externalIds": {"plate": "AA-00"}},
    "happenedAtTime": ISO,
    "location": {**PLACE, "headingDegrees": 270},
    "speed": {"ecuSpeedMetersPerSecond": 17, "gpsSpeedMetersPerSecond": 15},
}
GPS = {**PLACE, "time": ISO, "speedMilesPerHour": MPH}
LOG_RECORD = {**PLACE, "id": "record", "device": {"id": "t1"}, "dateTime": ISO, "speed": KMH}
FLESPI = {
    "ident": "t1",
    "timestamp": float(TIME),
    "server.timestamp": NOW,
    "position.latitude": LAT,
    "position.longitude": LON,
    "position.speed": KMH,
}
OWNTRACKS = {"_type": "location", "lat": LAT, "lon": LON, "tst": TIME, "vel": KMH, "tid": "zz"}
OSMAND = f"id=t1&lat={LAT}&lon={LON}&timestamp={TIME}&speed={KNOTS}"
OSMAND_JSON = {"device_id": "t1", "location": {"timestamp": ISO, "coords": {**PLACE, "speed": 15}}}
BUS = {"vehicle": {"id": "t1"}, "position": {**PLACE, "speed": 15}}
GTFS = {"header": {"timestamp": str(TIME)}, "entity": [{"id": "1", "vehicle": BUS}]}
PLAIN = {"vehicle_id": "t1", "lat": LAT, "lon": LON, "time": ISO, "speed_mps": 15}
PROTOBUF = FeedMessage(
    header={"gtfs_realtime_version": "2.0", "timestamp": TIME + 3},
    entity=[{"id": "1", "vehicle": {**BUS, "timestamp": TIME}}],
).SerializeToString()

SAMPLES = [
    ("traccar", TRACCAR),
    ("samsara", SAMSARA),
    ("samsara", {"data": [{"id": "t1", "gps": [GPS]}, {"id": "parked", "gps": []}]}),
    ("samsara", {"data": [{"id": "t1", "gps": GPS}, {"id": "no gps"}]}),
    ("samsara", {"data": [SAMSARA], "pagination": {"endCursor": "c", "hasNextPage": False}}),
    ("samsara", {"data": [{"id": "t1", "locations": [{**PLACE, "time": ISO, "speed": MPH}]}]}),
    ("samsara", {"data": [{"id": "t1", "location": {**PLACE, "time": ISO, "speed": MPH}}]}),
    ("geotab", {"result": {"data": [LOG_RECORD], "toVersion": "1"}}),
    ("geotab", {"result": [LOG_RECORD]}),
    ("geotab", LOG_RECORD),
    ("flespi", [FLESPI, {"ident": "t1", "timestamp": TIME, "battery.level": 9}]),
    ("flespi", {"ident": "t1", "timestamp": TIME, "position": {**PLACE, "speed": KMH}}),
    ("flespi", {key.replace(".", "_"): value for key, value in FLESPI.items()}),
    ("owntracks", OWNTRACKS | {"topic": "owntracks/t1"}),
    ("osmand", OSMAND.encode()),
    ("osmand", f"id=t1&lat={LAT}&lon={LON}&timestamp={TIME}000&hdop=4&speed=15.0".encode()),
    ("osmand", OSMAND_JSON),
    ("gtfs-realtime", GTFS),
    ("gtfs-realtime", PROTOBUF),
    ("json", PLAIN),
]


def feed(format, **settings):
    return Feed("trackers", FeedSettings(format=format, fleet_id="lisbon", **settings))


def read(format, body, headers=None, query="", key=None, **settings):
    data = body if isinstance(body, bytes | None) else json.dumps(body).encode()
    return feed(format, **settings).read(Delivery(data, headers, query, key), now=NOW)


def fixes(reading):
    assert reading.rejected == []
    return [
        (fix.device_id, fix.location.lat, fix.location.lon, fix.time, fix.speed_mps)
        for fix in reading.positions
    ]


THE_FIX = ("t1", LAT, LON, TIME, 15)

import json
from unittest.mock import patch

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from routestream.runtime import Settings, Unusable
from routestream.runtime.ingest import Ingest
from routestream.runtime.journal import JournalWriter, read_record
from routestream.runtime.metrics import Metrics
from routestream.transport.interface import Entry, Record
from routestream_schemas import Source, decode, encode
from tests.runtime.events import fix, fleet, models, order, van
from tests.schemas.samples import SAMPLES, damaged

FEEDS = {"gps": {"format": "traccar", "topic": "gps"}}


def stored(entries):
    records = [Record("j", 0, n, e.value, e.fleet_id.encode()) for n, e in enumerate(entries)]
    return [one for record in records for item in read_record(record, 0) for one in item.singly()]


def test_events_come_back_in_order_with_their_source_from_small_records():
    events = models(fleet(time=1), van(), *(fix(x=n, time=n) for n in range(2000)), order("a"))
    journal = JournalWriter()
    for line, event in enumerate(events):
        journal.add(event, (None, None, None, line, None), now=5)
    entries = journal.take_entries()
    assert max(len(entry.value) for entry in entries) < 70_000
    items = stored(entries)
    assert [item.message for item in items] == events
    assert (items[-1].source(), items[-1].taken_at) == (Source(line=2002), 5)
    assert [item[:2] for item in items] == sorted({item[:2] for item in items})


def test_a_newer_record_is_refused():
    with pytest.raises(Unusable, match="journal has format version 3"):
        read_record(Record("j", 0, 0, b'{"format": 3}', b"f"), 0)


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.binary())
@example(b'{"format":1,"taken_at":0,"items":[[{"type":"request.created"},null]]}')
@example(b'{"format":1,"taken_at":0,"items":[]}')
@example(b'{"format":1,"taken_at":0,"items":[[3,[1]]]}')
@example(b'{"format":1,"taken_at":0,"items":[[3,[1,1,1,1,1]]]}')
@example(b'{"format":1,"taken_at":0,"items":[[["f","v"],null]]}')
@example(b'{"format":1,"taken_at":0,"items":[[["f","v",null,null,"x",1.0,1,2,0,0,0],null]]}')
def test_a_stray_record_in_the_journal_becomes_a_dead_letter(value):
    (item,) = read_record(Record("j", 0, 9, value, None), 0)
    assert (item.message.reason, item.message.source.offset) == ("internal_error", 9)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from(["customer-requests", "vehicle-positions", "gps"]),
    st.binary(),
    st.none() | st.binary(),
)
def test_any_bytes_on_any_topic_end_as_something_that_can_be_published(topic, value, key):
    journal = JournalWriter()
    record = Record(topic, 1, 2, value, key, [("h", value)])
    Ingest(Settings(feeds=FEEDS), Metrics()).take([record], journal)
    for item in stored(journal.take_entries()):
        assert item.message.reason != "internal_error"
        assert b'"partition":1,"offset":2' in encode(item.message)


POSITION = SAMPLES["vehicle.position"] | {"fleet_id": "f", "device_id": "d", "accuracy_m": 5}


@settings(max_examples=300, derandomize=True, deadline=None)
@given(damaged([POSITION]))
@example(POSITION)
@example(POSITION | {"type": None, "request_id": "r"})
def test_a_position_comes_back_as_the_models_read_it_whichever_way_it_was_stored(fields):
    value, journal = json.dumps(fields).encode(), JournalWriter()
    with patch("time.time", return_value=1e9 + 0.25):
        Ingest(Settings(), Metrics()).take([Record("vehicle-positions", 1, 2, value)], journal)
    (item,) = stored(journal.take_entries())
    source = Source(topic="vehicle-positions", partition=1, offset=2)
    assert encode(item.message) == encode(decode(value, now=1e9 + 0.25, source=source))
    assert item.source() == source


def test_the_row_of_format_2_is_read():
    row = '["f","v","d","e",100.0,101.5,52.5,4,9,90,5]'
    value = f'{{"format":2,"taken_at":0,"items":[[{row},null]]}}'.encode()
    (item,) = stored([Entry("f", value)])
    ids = {"fleet_id": "f", "vehicle_id": "v", "device_id": "d", "event_id": "e"}
    measures = {"speed_mps": 9, "heading_deg": 90, "accuracy_m": 5}
    fields = {"time": 100, "received_at": 101.5, "location": {"lat": 52.5, "lon": 4}}
    assert encode(item.message) == encode(decode(ids | measures | fields))

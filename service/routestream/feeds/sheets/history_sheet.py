"""The record of a day as a sheet: a row for each request, and a summary by vehicle."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, tzinfo
from typing import Any

from routestream.feeds.sheets.writing import Page, file_of, local_time

Record = dict[str, Any]
"""A row of a fleet's history, as JSON."""

_TIMES = ("planned", "arrived", "started", "finished")
_HEADERS = (
    *("request_id", "state", "vehicle_id", "kind", "window_start", "window_end"),
    *("promised_start", "promised_end", *_TIMES, "timezone", "late_min", "inferred"),
    *("report.reason", "report.note", "reason", "detail", "created_at"),
)
_GROUPS = ("contact.", "location.", "demand.", "report.metadata.", "metadata.")
_OUTCOMES = ("completed", "failed", "cancelled", "expired")
_SUMMARY = (
    *("vehicle_id", "requests", *_OUTCOMES, "open", "late", "max_late_min"),
    *("first_started", "last_finished"),
)


def history_file(
    records: Sequence[Record], form: str, zone: tzinfo = UTC, separator: str = ","
) -> bytes:
    """Return the record as `csv`. As `xlsx` or `text`, the summary by vehicle follows it."""
    rows = [_row(record, zone) for record in records]
    seen = dict.fromkeys(name for row in rows for name in row)
    further = [name for group in _GROUPS for name in seen if name.startswith(group)]
    headers = [*_HEADERS, *further]
    if form == "text":
        headers = [name for name in _HEADERS if any(row[name] for row in rows)] or ["request_id"]
    return file_of([Page("Record", headers, rows), _summary_page(records, zone)], form, separator)


def summary_file(
    records: Sequence[Record], form: str, zone: tzinfo = UTC, separator: str = ","
) -> bytes:
    """Return the summary by vehicle alone, as `csv`, `xlsx` or `text`."""
    return file_of([_summary_page(records, zone)], form, separator)


def vehicle_summary(records: Sequence[Record]) -> list[dict[str, Any]]:
    """Return each vehicle's counts by outcome, lateness and hours. Those of no vehicle are last."""
    by_vehicle: dict[str | None, list[Record]] = defaultdict(list)
    for record in records:
        by_vehicle[record.get("vehicle_id")].append(record)
    order = sorted(by_vehicle, key=lambda vehicle_id: (vehicle_id is None, vehicle_id))
    return [_summary(vehicle_id, by_vehicle[vehicle_id]) for vehicle_id in order]


def _summary(vehicle_id: str | None, records: list[Record]) -> dict[str, Any]:
    states = Counter(r["state"] if r["state"] in _OUTCOMES else "open" for r in records)
    served = [record for record in records if record["state"] in ("completed", "failed")]
    late = [record["late_s"] for record in served if record.get("late_s")]
    times = [r[name] for r in served for name in ("started", "finished") if r.get(name)]
    return {
        "vehicle_id": vehicle_id,
        "requests": len(records),
        **{state: states[state] for state in (*_OUTCOMES, "open")},
        "late": len(late),
        "max_late_min": round(max(late, default=0) / 60, 1),
        "first_started": min(times, key=datetime.fromisoformat, default=None),
        "last_finished": max(times, key=datetime.fromisoformat, default=None),
    }


def _summary_page(records: Sequence[Record], zone: tzinfo) -> Page:
    rows = [
        row | {name: local_time(row[name], zone) for name in _SUMMARY[-2:]}
        for row in vehicle_summary(records)
    ]
    return Page("By vehicle", list(_SUMMARY), rows)


def _row(record: Record, zone: tzinfo) -> dict[str, Any]:
    windows = record.get("windows") or [{}]
    promised, report = record.get("promised") or {}, record.get("report") or {}
    times = {
        "window_start": windows[0].get("start"),
        "window_end": windows[-1].get("soft_end") or windows[-1].get("end"),
        "promised_start": promised.get("start"),
        "promised_end": promised.get("end"),
        **{name: record.get(name) for name in (*_TIMES, "created_at")},
    }
    parts = {name: record.get(name) for name in ("contact", "location", "demand", "metadata")}
    parts["report.metadata"] = report.get("metadata")
    return {
        **{name: record.get(name) for name in _HEADERS},
        **{name: local_time(time, zone) for name, time in times.items()},
        "timezone": str(zone),
        "late_min": None if record.get("late_s") is None else round(record["late_s"] / 60, 1),
        "inferred": "yes" if record.get("inferred") else None,
        "report.reason": report.get("reason"),
        "report.note": report.get("note"),
        **{f"{part}.{name}": v for part, held in parts.items() for name, v in (held or {}).items()},
    }

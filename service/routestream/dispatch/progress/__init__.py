"""Vehicles: where each is, what it carries and what it has done.

`machine.py` moves a vehicle through the phases of `transitions.py`. It has three inputs: drivers'
reports (`reports.py`), position fixes (`fixes.py`) and the clock (`timers.py`).

| Input | Goes through |
|---|---|
| A report | `staleness.py`, then the machine, or `corrections.py` if it is about the past |
| A fix | `geofence.py`, to `halts.py`, `attribution.py` and `dwell.py`, or to `departure.py` |
| The clock | `timers.py`, which also keeps `shifts.py` and `silence.py` |
"""

"""Vehicles: where each is, what it carries and what it has done.

`machine.py` moves a vehicle through the phases of `transitions.py`. It has three inputs: drivers'
reports (`reports.py`), position fixes (`fixes.py`) and the clock (`timers.py`).
"""

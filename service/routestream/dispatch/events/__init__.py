"""Event routing, and the handlers that span several parts. `table.py` declares every event type."""

"""Progress from real couriers' GPS: the GOAL traces, played as position events."""

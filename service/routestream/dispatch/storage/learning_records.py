"""What a fleet has learned as records, and back: one for the fleet, and one for each place.

Format 1 has none of them, and so opens as a fleet that has learned nothing yet.
"""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from routestream.dispatch.model.context import Context
from routestream.dispatch.model.eta_errors import EtaErrors
from routestream.dispatch.model.learned import Learned, Pace, Place, Ratio


def learned_record(learned: Learned, name: str) -> object:
    """The record of the place with this key, or with none, of all the rest."""
    if name:
        return learned.places.get(name)
    record = {f.name: getattr(learned, f.name) for f in fields(learned) if f.name != "places"}
    return record | {"hours": [(hour.real, hour.declared) for hour in learned.hours]}


def restore_learned(context: Context, records: Mapping[str, Any]) -> None:
    """Give a configured fleet what it had learned. Its requests are restored after this."""
    if (record := records.get("")) is None:
        context.learned.travel = context.config.travel.model_dump_json() if context.config else ""
        return
    places = [(key, Place(**place)) for key, place in records.items() if key]
    context.learned = Learned(
        **record
        | {
            "pace": Pace(*record["pace"]),
            "yesterdays_pace": Pace(*record["yesterdays_pace"]),
            "hours": [Ratio(*hour) for hour in record["hours"]],
            "scatter": Ratio(**record["scatter"]),
            "eta_errors": EtaErrors(**record["eta_errors"]),
            "places": dict(sorted(places, key=lambda pair: pair[1].visited)),
        }
    )
    context.traffic = context.traffic.declared

"""`POST /v1/events`."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from routestream.runtime import EventOutcome, Runtime
from routestream.web.answers import LineOutcome, Receipt, answer, problems
from routestream.web.context import Caller, TheService
from routestream.web.event_bodies import messages_in
from routestream.web.openapi import EVENTS_BODY
from routestream_schemas import Event, EventRejected, Source, reject
from routestream_schemas.decoding import MalformedError

_MOST_LISTED = 1000
_DECODED_AT_ONCE = 100

router = APIRouter(tags=["Input"])


@router.post(
    "/v1/events",
    status_code=202,
    response_model=Receipt,
    response_description="Every event is durable.",
    responses={
        **problems(401, 403, 413, 429, 503),
        200: {"model": Receipt, "description": "With `wait=true`: no event was refused."},
        422: {"model": Receipt, "description": "Some events were refused. The rest are durable."},
    },
    openapi_extra=EVENTS_BODY,
)
async def send_events(
    request: Request,
    service: TheService,
    caller: Caller,
    wait: Annotated[bool, Query(description="Answer once the events are applied.")] = False,
    timeout_s: Annotated[float, Query(gt=0, le=300, description="The longest wait.")] = 30,
) -> Response:
    """Send one event, an array of events, or JSON Lines: at most 10,000 events and 16 MiB.

    A refused event also goes to `dead-letters`. After a 429 or a 503, send the body again; an
    `event_id` makes a repeat harmless. With `wait=true` the answer has each event's outcome, and
    `rejected` also lists what the fleet refused.
    """
    caller.require_write()
    async with service.bodies.read(request) as body:
        events, sources, rejected = await _decode(service.runtime, body)
        for event in events:
            caller.require_fleet(event.fleet_id)
        # A token may not write to another fleet's dead letters either.
        dead_letters = [each for each in rejected if caller.reaches(each.fleet_id)]
        if wait:
            outcomes = await service.runtime.submit_and_wait(
                events, sources, dead_letters, timeout_s=timeout_s
            )
            return _outcomes(sources, outcomes, rejected)
        await service.runtime.submit(events, sources, dead_letters)
    receipt = Receipt(
        accepted=len(events), rejected=rejected[:_MOST_LISTED], rejected_count=len(rejected)
    )
    return answer(receipt, 422 if rejected else 202)


def _outcomes(
    sources: list[Source], outcomes: list[EventOutcome], malformed: list[EventRejected]
) -> Response:
    """Return the receipt of a body whose events were waited for."""
    verdicts: list[tuple[Source, str, EventRejected | None]] = [
        (each.source, "rejected", each) for each in malformed
    ]
    verdicts += [
        (source, each.outcome, each.rejection)
        for source, each in zip(sources, outcomes, strict=True)
    ]
    verdicts.sort(key=lambda verdict: verdict[0].line or 0)
    rejected = [why.model_copy(update={"source": source}) for source, _, why in verdicts if why]
    receipt = Receipt(
        accepted=sum(outcome != "rejected" for _, outcome, _ in verdicts),
        rejected=rejected[:_MOST_LISTED],
        rejected_count=len(rejected),
        outcomes=[
            LineOutcome(
                line=source.line or 1,
                outcome=outcome,
                reason=why.reason if why else None,
                detail=why.detail if why else None,
            )
            for source, outcome, why in verdicts
        ],
    )
    seen = {outcome for _, outcome, _ in verdicts}
    return answer(receipt, 422 if "rejected" in seen else 202 if "pending" in seen else 200)


async def _decode(
    runtime: Runtime, body: bytes
) -> tuple[list[Event], list[Source], list[EventRejected]]:
    try:
        messages = messages_in(body)
    except MalformedError as error:
        reason, source = error.cause.reason, Source(line=1)
        return [], [], [reject(body, reason, str(error), time=runtime.now(), source=source)]
    events, sources, rejected = [], [], []
    for count, (line, message) in enumerate(messages, 1):
        source = Source(line=line)
        event = runtime.decode(message, source)
        if isinstance(event, EventRejected):
            rejected.append(event)
        elif refusal := runtime.check_room(event):
            rejected.append(refusal.model_copy(update={"source": source}))
        else:
            events.append(event)
            sources.append(source)
        if count % _DECODED_AT_ONCE == 0:
            await asyncio.sleep(0)  # a large body must not hold up the fleets
    return events, sources, rejected

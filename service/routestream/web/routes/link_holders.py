"""The only routes that a link opens. They take no id: the link says whose data it is."""

from fastapi import APIRouter, Request, Response

from routestream.runtime import Unavailable
from routestream.web.answers import answer, problems
from routestream.web.bodies import parsed
from routestream.web.context import TheService
from routestream.web.links import taps
from routestream.web.links.customer_view import CustomerView, customer_view
from routestream.web.links.driver_view import DriverView, driver_view, passed_among
from routestream.web.links.opening import PresentedLink, open_link
from routestream.web.openapi import PHONE_REPORT_BODY
from routestream_schemas import Event, EventRejected

_MAX_REPORT_BYTES = 2**20
_WAIT_S = 15  # less than the page waits for an answer

router = APIRouter(tags=["Links"], responses=problems(401, 503))


@router.get("/v1/driver", response_model=DriverView)
async def get_driver_route(presented: PresentedLink, service: TheService) -> Response:
    """The stops of the vehicle whose link is the bearer token."""
    async with open_link(service.runtime, presented, "vehicle_id") as link:
        return answer(driver_view(link))


@router.post(
    "/v1/driver/reports",
    response_model=DriverView,
    responses=problems(413, 422, 429),
    openapi_extra=PHONE_REPORT_BODY,
)
async def send_driver_report(
    presented: PresentedLink, request: Request, service: TheService
) -> Response:
    """Send a phone's taps and position, and get the route that results.

    Every tap is applied or listed under `refused`. After any other answer, send them again.
    """
    runtime = service.runtime
    async with service.bodies.read(request, _MAX_REPORT_BYTES) as body:
        request.state.body = body  # in case another instance owns the fleet
    sent: list[tuple[taps.Tap, Event]] = []
    refused = []
    async with open_link(runtime, presented, "vehicle_id") as link:
        report = parsed(taps.PhoneReport, body)
        for tap in report.taps:
            event = runtime.decode(taps.tap_event(link, tap, report.sent_at))
            if not taps.may_report(link, tap):
                refused.append(taps.refusal_of(tap, "unknown_stop"))
            elif isinstance(event, EventRejected):
                refused.append(taps.refusal_of(tap, event.reason))
            else:
                sent.append((tap, event))
        fix = report.position and taps.position_event(link, report.position, report.sent_at)
    if sent:
        outcomes = await runtime.submit_and_wait([event for _, event in sent], timeout_s=_WAIT_S)
        for (tap, _), outcome in zip(sent, outcomes, strict=True):
            if outcome.outcome == "pending":
                raise Unavailable("the taps are stored, but not yet applied; send them again")
            if outcome.outcome == "rejected" and outcome.rejection:
                refused.append(taps.refusal_of(tap, outcome.rejection.reason))
    # A bad fix is dropped: it must not hold up the taps, and the next one replaces it.
    if fix and not isinstance(position := runtime.decode(fix), EventRejected):
        await runtime.submit([position])
    async with open_link(runtime, presented, "vehicle_id") as link:
        news = {"refused": refused, "passed": passed_among(link, report.shown)}
        return answer(driver_view(link).model_copy(update=news))


@router.get("/v1/tracking", response_model=CustomerView)
async def track_request(presented: PresentedLink, service: TheService) -> Response:
    """The state and time of the request whose link is the bearer token."""
    async with open_link(service.runtime, presented, "request_id") as link:
        return answer(customer_view(link, service.map))

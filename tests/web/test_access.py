import logging

import httpx
import pytest
from pydantic import ValidationError
from starlette.responses import Response

from routestream.web.server import HttpServer
from routestream.web.settings import AccessSettings, MapSettings
from routestream.web.site_guard import SiteGuard
from tests.web.events import fleet, order, small_day, van
from tests.web.serving import Served, every_route

WRITER, READER, NORTH = (f"{name}-secret-0123456789" for name in ("writer", "reader", "north"))
TOKENS = [
    {"secret": WRITER, "scope": "write"},
    {"secret": READER},
    {"secret": NORTH, "scope": "write", "fleets": ["north"]},
]


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    access = {"tokens": TOKENS, "allowed_hosts": ["dispatch.example"]}
    feeds = {"phones": {"format": "osmand", "fleet_id": "south"}}
    with Served(tmp_path_factory.mktemp("data"), access=access, feeds=feeds) as service:
        service.given(*small_day(fleet_id="north"), *small_day(fleet_id="south"))
        yield service


def call(service, token, method, path, **options):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    with service.client.stream(method, path, headers=headers, **options) as response:
        if "event-stream" not in response.headers["content-type"]:
            response.read()
        return response


def every_call(service):
    """But for the routes that only a link opens."""
    routes = every_route(service, "south", "van-1", "order-1")
    return [route for route in routes if not route[1].startswith(("/v1/driver", "/v1/tracking"))]


@pytest.mark.parametrize("token", [None, "not-one-of-the-tokens", WRITER[:-1]])
def test_only_the_probes_answer_without_a_known_token(guarded, token):
    calls = [*every_call(guarded), ("get", "/map/settings.json")]
    open_ = {
        path for method, path in calls if call(guarded, token, method, path).status_code != 401
    }
    assert open_ == {"/healthz", "/readyz"}


def test_a_bound_token_reaches_nothing_of_another_fleet(guarded):
    for method, path in every_call(guarded):
        if path not in ("/healthz", "/readyz", "/v1/fleets"):
            response = call(guarded, NORTH, method, path, json=order(fleet_id="south"))
            assert response.status_code == 403, path
    assert call(guarded, NORTH, "get", "/v1/fleets").json() == {"fleets": [{"fleet_id": "north"}]}
    assert call(guarded, NORTH, "get", "/v1/fleets/north/plan").status_code == 200


def test_a_body_that_strays_into_another_fleet_is_refused_whole(guarded):
    body = [order("mine", fleet_id="north"), order("theirs", fleet_id="south")]
    assert call(guarded, NORTH, "post", "/v1/events", json=body).status_code == 403
    guarded.settle()
    assert call(guarded, NORTH, "get", "/v1/fleets/north/requests/mine").status_code == 404


def test_a_bound_token_cannot_write_another_fleets_dead_letters(guarded):
    with guarded.runtime.subscribe() as outputs:
        body = [van(fleet_id=name, capacty={}) for name in ("south", "north")]
        assert call(guarded, NORTH, "post", "/v1/events", json=body).json()["rejected_count"] == 2
        guarded.settle()
        assert [output.fleet_id for output in outputs.drain()] == ["north"]


def test_a_read_only_token_may_do_all_but_send(guarded):
    refused = {
        path.rpartition("/")[2]
        for method, path in every_call(guarded)
        if call(guarded, READER, method, path, json=order(fleet_id="south")).status_code == 403
    }
    assert refused == {"events", "phones", "link", "orders"}
    assert call(guarded, WRITER, "post", "/v1/events", json=fleet()).status_code == 202


def test_no_secret_reaches_an_answer_a_log_or_the_metrics(guarded, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.WARNING, "httpx")  # the test's own client
    answers = [
        call(guarded, token, "get", path).text
        for token in (WRITER, NORTH, WRITER + "x")
        for path in ("/metrics", "/openapi.json", "/map/settings.json", f"/nowhere?token={NORTH}")
    ]
    assert "-secret-" not in "".join(answers) + caplog.text


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "[::1]:9000", "Origin": "http://[::1]:9000"}, 200),
        ({"Host": "dispatch.example", "Origin": "https://dispatch.example"}, 200),
        ({"Origin": "https://dispatch.example", "Sec-Fetch-Site": "same-origin"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "other.example@localhost"}, 403),
        ({"Host": "["}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:9000", "Origin": "http://localhost:3000"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
    ],
)
def test_other_sites_are_refused(guarded, headers, status):
    assert guarded.client.get("/healthz", headers=headers).status_code == status


def test_another_site_may_link_to_the_map_but_not_frame_it(guarded):
    response = guarded.client.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]


async def test_off_loopback_any_host_name_passes_but_no_other_origin():
    app = SiteGuard(Response(), on_loopback=False, allowed_hosts=())
    transport = httpx.ASGITransport(app)
    async with httpx.AsyncClient(transport=transport, base_url="http://pod.example") as client:
        assert (await client.get("/readyz")).status_code == 200
        assert (await client.get("/", headers={"Origin": "http://a.example"})).status_code == 403


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "dispatch.example"])
def test_only_loopback_may_be_served_without_tokens(host):
    with pytest.raises(ValueError, match="needs at least one bearer token"):
        AccessSettings().require_tokens_for(host)
    AccessSettings(tokens=TOKENS).require_tokens_for(host)


@pytest.mark.parametrize("path", ["/", "/healthz", "/readyz", "/openapi.json"])
def test_an_uptime_check_may_use_head(guarded, path):
    assert guarded.client.head(path).status_code == 200


def test_a_port_in_use_is_named(guarded):
    port = guarded.client.base_url.port
    with pytest.raises(ValueError, match=f"cannot listen on 127.0.0.1:{port}: .*in use"):
        HttpServer(guarded.runtime, port=port)


@pytest.mark.parametrize(
    ("model", "fields"),
    [
        (AccessSettings, {"tokens": [{"secret": "hush"}]}),
        (AccessSettings, {"tokens": [{"secret": "hush" * 5}] * 2}),
        (AccessSettings, {"tokens": [{"secret": "hush" * 5, "fleets": []}]}),
        (AccessSettings, {"allowed_hosts": ["https://hush.example"]}),
        (MapSettings, {"tiles": "javascript:hush/{z}"}),
        (MapSettings, {"tiles": "https://a.example; script-src hush/{z}"}),
    ],
)
def test_bad_settings_are_refused_without_their_value(model, fields):
    with pytest.raises(ValidationError) as error:
        model(**fields)
    assert "hush" not in str(error.value)

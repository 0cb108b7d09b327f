"""Someone who has a link, and calls the service as its page does."""

from itertools import count

from tests.web.events import MORNING
from tests.web.serving import fleet_path

_taps = count()


def issue(service, fleet_id, kind, subject_id, **params):
    response = service.client.post(fleet_path(fleet_id, kind, subject_id, "link"), params=params)
    link = response.raise_for_status().json()
    return Holder(service, link["token"], link["url"])


class Holder:
    def __init__(self, service, token, url=None):
        self.service, self.token, self.url = service, token, url

    def call(self, method, path, **options):
        headers = {"Authorization": f"Bearer {self.token}"}
        return self.service.client.request(method, path, headers=headers, **options)

    def status(self, method, path):
        headers = {"Authorization": f"Bearer {self.token}"}
        with self.service.client.stream(method, path, headers=headers) as response:
            return response.status_code

    def works(self):
        return 200 in (self.status("get", "/v1/driver"), self.status("get", "/v1/tracking"))

    def view(self):
        return self.call("get", "/v1/driver").raise_for_status().json()

    def tracking(self):
        return self.call("get", "/v1/tracking").raise_for_status().json()

    def stop(self, stop_id):
        return next(stop for stop in self.view()["stops"] if stop["stop_id"] == stop_id)

    def tap(self, stop, action, time=MORNING, **report):
        return {
            "tap_id": str(next(_taps)),
            "time": time,
            "action": action,
            "stop_id": stop["stop_id"],
            "ticket": stop.get("ticket", ""),
            "loaded": [goods["request_id"] for goods in stop.get("loading", [])],
            **report,
        }

    def report(self, *taps, now=MORNING, **more):
        body = {"sent_at": now, "taps": taps, **more}
        return self.call("post", "/v1/driver/reports", json=body).raise_for_status().json()

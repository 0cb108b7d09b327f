"""What a dispatcher does on the map."""

from playwright.sync_api import expect

from tests.web.events import MARKUP, MORNING, event, fleet, near, order, small_day, van
from tests.web.map.looking import choose, drag, picture, press
from tests.web.serving import eventually

WRITER, READER = "w" * 20, "r" * 20


def request_of(service, request_id):
    return service.client.get(f"/v1/fleets/default/requests/{request_id}").json()


def test_a_click_quotes_an_order_and_adds_it(service, open_map):
    service.given(*small_day())
    page = open_map(service)
    expect(page.locator(".lane")).to_contain_text("1 stop")
    page.locator("#map").click(position={"x": 200, "y": 200})
    expect(page.locator(".quote")).to_contain_text("van-1")
    page.get_by_label("kg").fill("500")
    page.get_by_label("Order", exact=True).fill("clicked")
    expect(page.locator(".quote")).to_contain_text("No vehicle can take it: capacity")
    page.get_by_label("kg").fill("7")
    page.get_by_label("From", exact=True).fill("09:00")
    page.get_by_label("Until").fill("10:00")
    expect(page.locator(".quote")).to_contain_text("at 09:00")
    press(page, "Add order")
    expect(page.locator("#selected .badge")).to_have_text("assigned")
    booked = request_of(service, "clicked")
    assert (booked["eta"], booked["demand"]) == ("2026-03-02T09:00:00Z", {"kg": 7})
    assert booked["pickup"]["location"]["lon"] < 13.4


def test_an_order_is_locked_unlocked_and_cancelled(service, open_map):
    service.given(*small_day(), van("van-2", fixed_cost=50))
    page = open_map(service)
    choose(page, "order-1")
    page.get_by_label("Vehicle to lock to").select_option("van-2")
    press(page, "Lock")
    expect(page.locator("#selected")).to_contain_text("Locked tovan-2")
    assert request_of(service, "order-1")["vehicle_id"] == "van-2"
    press(page, "Unlock")
    expect(page.locator("#selected")).not_to_contain_text("Locked to")
    page.get_by_role("button", name="Cancel order").dblclick()
    service.settle()
    assert request_of(service, "order-1")["state"] == "assigned"
    press(page, "Confirm: cancel order")
    expect(page.locator("#selected .badge")).to_have_text("cancelled")


def test_a_vehicle_is_taken_out_and_put_back(service, open_map):
    service.given(*small_day())
    page = open_map(service)
    page.locator(".lane button").click()
    press(page, "Take out")
    press(page, "Confirm: take out")
    expect(page.locator(".lane .badge")).to_have_text("out")
    expect(page.locator("#unassigned .badge")).to_have_text("no vehicle")
    press(page, "Put back in service")
    eventually(lambda: request_of(service, "order-1")["state"] == "assigned")
    expect(page.locator(".lane")).to_contain_text("1 stop")


def test_signing_in_gives_what_the_token_allows(serve, open_map):
    service = serve(access={"tokens": [{"secret": WRITER, "scope": "write"}, {"secret": READER}]})
    service.given(*small_day())
    page = open_map(service)

    def sign_in(token):
        page.get_by_label("Access token").fill(token)
        press(page, "Sign in")

    sign_in("wröng")
    expect(page.locator("#sign-in")).to_contain_text("not known")
    sign_in(READER)
    choose(page, "order-1")
    expect(page.locator("#selected")).to_contain_text("van-1")
    expect(page.get_by_role("button", name="Cancel order")).to_be_hidden()
    press(page, "Sign out")
    sign_in(WRITER)
    expect(page.locator("#connection")).to_have_text("Live")
    page.reload()
    choose(page, "order-1")
    expect(page.get_by_role("button", name="Cancel order")).to_be_visible()
    assert WRITER not in page.url + page.content()


def test_another_sites_page_cannot_send_an_event(serve, browser):
    service, other_site = serve(), serve()
    with browser.new_page() as page:
        page.goto(other_site.url + "/healthz")
        send = """([url, event]) =>
            fetch(url, {method: "POST", mode: "no-cors", body: JSON.stringify(event)})"""
        for target in (service, other_site):
            page.evaluate(send, [target.url + "/v1/events", small_day()])
            target.settle()
    assert (service.runtime.fleet_ids(), other_site.runtime.fleet_ids()) == ([], ["default"])


def test_one_setting_is_changed_and_the_others_stay(service, open_map):
    service.given(fleet(travel={"kind": "straight", "speed_kmh": 17}, policy={"promise_s": 600}))
    before = service.client.get("/v1/fleets/default").json()
    page = open_map(service)
    press(page, "Settings")
    page.get_by_label("Minutes until a vehicle is silent").fill("5")
    page.get_by_label("Minutes in a promised window").fill("")
    press(page, "Save")
    expect(page.locator("#toast")).to_have_text("Settings saved.")
    del before["policy"]["promise_s"]
    before["policy"]["silent_after_s"] = 300
    assert service.client.get("/v1/fleets/default").json() == before


def test_a_drag_within_a_route_shows_who_becomes_late_and_waits_for_a_word(service, open_map):
    soon = order("soon", windows=[{"end": MORNING + 600}])
    service.given(fleet(), van(), soon, order("far", near(-0.05)))
    page = open_map(service)
    page.locator(".lane button").click()
    stops = page.locator("#selected [data-stop-id]")
    expect(stops.locator(".id")).to_have_text(["soon", "far"])
    box = stops.first.bounding_box()
    drag(page, stops.last, (box["x"] + 50, box["y"] + 2))
    expect(page.locator(".verdict")).to_contain_text("1 order would be late:soon")
    picture(page, "move-late")
    assert not request_of(service, "soon").get("late_s")
    press(page, "Confirm move")
    expect(stops.locator(".id")).to_have_text(["far", "soon"])
    assert request_of(service, "soon")["late_s"] > 0
    press(page, "Unpin")
    expect(page.locator("#selected .title")).not_to_contain_text("pinned")


def test_names_stay_text_in_the_table_and_on_paper(service, open_map):
    contact = dict.fromkeys(("name", "address", "notes"), MARKUP)
    service.given(fleet(), van(name=MARKUP), order("done", contact=contact))
    report = {"vehicle_id": "van-1", "stop_id": "done/delivery", "note": MARKUP}
    service.given(event("stop.completed", MORNING + 900, **report))
    service.given(order("open", contact=contact))
    page = open_map(service)
    page.get_by_role("tab", name="Orders").click()
    expect(page.locator(".order td:nth-child(2)")).to_have_text([MARKUP, MARKUP])
    page.get_by_label("Which orders").select_option("finished")
    expect(page.locator(".order .id")).to_have_text(["done"])
    press(page, "Export")
    page.get_by_label("as a QR code").check()
    for section, shown in (("Routes", "Load open"), ("Record", "completed")):
        page.get_by_label(section).get_by_role("button", name="Print").click()
        expect(page.locator("#paper")).to_contain_text(shown)
        expect(page.locator("#paper")).to_contain_text(MARKUP)
        assert page.locator("img[src=x]").count() == 0
        assert page.locator("#paper img").count() == (section == "Routes")
        page.emulate_media(media="print")
        picture(page, f"paper-{section}")
        page.emulate_media(media="screen")

// The page's state, the plan and what is selected in it, and the drawing that follows a change.

import { byId, element } from "../common/dom.js";
import { fleetPath, get, send } from "./api.js";
import { drawActivity } from "./cards/activity.js";
import { moveCard } from "./cards/move_card.js";
import { newOrderCard } from "./cards/new_order_card.js";
import { orderCard } from "./cards/order_card.js";
import { drawOverview } from "./cards/overview.js";
import { vehicleCard } from "./cards/vehicle_card.js";
import { vehicleInFocus } from "./map/draw_routes.js";
import { MapView } from "./map/map_view.js";
import { drawNotice } from "./notice.js";
import { fetchFinished } from "./orders/finished.js";
import { OrderTable } from "./orders/table.js";
import { Plan } from "./plan.js";
import { Timeline } from "./timeline/timeline.js";
import { toast } from "./tip.js";

// However fast events come, the panels and the routes are drawn at most this often.
const DRAW_EVERY_MS = 250;

export class Page {
  plan = null;
  /** One of `{vehicleId}`, `{requestId}`, `{requestId, move}` and `{location}`, or empty. */
  selection = {};
  /** The fleet's `travel`. If it is OSRM's, the map draws the roads. */
  travel = null;
  view = null;
  timeline = new Timeline(this);
  #table = new OrderTable(this);
  #card = null;
  #timer = 0;
  #revised = false;

  constructor(settings) {
    this.settings = settings;
  }

  /** Whether a click on the map names a place. A matrix fleet's places are indices. */
  get takesClicks() {
    const location = this.plan.depots[0]?.location;
    return location !== undefined && location.index === undefined;
  }

  hear(name, data) {
    if (name === "plan") return this.#start(data);
    if (name === "event.rejected")
      toast(`${data.reason === "setting_reset" ? "Note" : "Refused"}: ${data.detail}`, true);
    else this.#revised = this.plan.apply(name, data) || this.#revised;
    this.#timer ||= setTimeout(() => this.draw(this.#revised), DRAW_EVERY_MS);
  }

  select(selection) {
    const { vehicleId, requestId, location, move } = (this.selection = selection);
    this.#card =
      (move && moveCard(this, move)) ||
      (vehicleId && vehicleCard(this, vehicleId)) ||
      (requestId && orderCard(this, requestId)) ||
      (location && newOrderCard(this, location));
    byId("selected").replaceChildren(element("div.stack", this.#card?.nodes));
    byId("selected").hidden = !this.#card;
    if (this.#card) document.querySelector("aside").scrollTop = 0;
    byId("find").value = "";
    const vehicle = vehicleInFocus(this.plan, selection);
    this.view?.reveal((this.plan.tasksOf(requestId)[0]?.[1] ?? vehicle)?.location);
    this.timeline.reveal(vehicle?.vehicle_id);
    this.draw(true);
  }

  /** Send an event for this fleet. Returns whether the fleet took it. */
  async send(event) {
    try {
      await send({ ...event, fleet_id: this.plan.fleetId });
      return true;
    } catch (error) {
      toast(`${error.status === 422 ? "Refused" : "Not sent"}: ${error.message}`, true);
      return false;
    }
  }

  /** Show the timeline or the table of orders under the map. */
  showPanel(id) {
    for (const tab of document.querySelectorAll("[role=tab]")) {
      const panel = byId(tab.getAttribute("aria-controls"));
      panel.hidden = panel.id !== id;
      tab.ariaSelected = !panel.hidden;
    }
    byId("orders-filter").hidden = id !== "orders";
    this.draw(false);
  }

  draw(revised) {
    clearTimeout(this.#timer);
    [this.#timer, this.#revised] = [0, false];
    if (!this.plan) return;
    const location = this.plan.depots[0]?.location;
    const onPlane = location?.x !== undefined;
    if (this.view?.onPlane !== onPlane) {
      this.view?.remove();
      this.view = new MapView(this, onPlane);
    }
    this.view.redraw(revised);
    this.timeline.draw();
    this.#table.draw();
    this.#card?.draw();
    drawOverview(this);
    drawActivity(this);
    drawNotice(this);
    byId("tools").hidden = !location;
    byId("hint").textContent = this.takesClicks ? "Click the map to quote a new order." : "";
    if (byId("orders").hidden) {
      const movable = this.settings.can_write && this.plan.statuses.size > 0;
      byId("dock-hint").textContent = movable ? "Drag a stop to move it." : "";
    }
  }

  #start(snapshot) {
    const before = this.plan?.fleetId === snapshot.fleet_id ? this.plan : null;
    this.plan = new Plan(snapshot, before);
    if (this.plan.depots.length) this.#fetchTheRest(this.plan);
    if (before) return this.draw(true);
    this.view?.remove();
    this.view = this.travel = null;
    this.select({});
  }

  /** Fetch what the stream does not bring: the fleet's travel, and its finished requests. */
  async #fetchTheRest(plan) {
    const current = () => this.plan === plan;
    try {
      const { travel } = await get(fleetPath(plan.fleetId));
      if (current()) this.travel = travel;
      await fetchFinished(plan, current);
      if (current()) this.draw(true);
    } catch (error) {
      if (current() && error.status !== 404) setTimeout(() => this.#fetchTheRest(plan), 3000);
    }
  }
}

// What is always shown: the totals, the last period, the unassigned requests, and search results.

import { customerOf, entry, list, movableEntry } from "./card_parts.js";
import { byId, element, facts, idOf, update } from "../../common/dom.js";
import * as format from "../../common/format.js";

export function drawOverview(page) {
  drawTotals(page.plan);
  drawPeriod(page);
  drawSilent(page);
  drawUnassigned(page);
  drawFound(page);
}

function drawTotals(plan) {
  const routes = [...plan.routes.values()];
  const late = routes.flatMap((route) => route.stops).filter((stop) => stop.late_s > 0).length;
  const working = routes.filter((route) => route.stops.some((stop) => stop.request_id)).length;
  const waiting = plan.waiting.length;
  const silent = [...plan.vehicles.values()].filter((vehicle) => vehicle.silent).length;
  const total = (name, value, tone) =>
    element("div", element("dt", name), element("dd", { className: tone || "" }, value));
  update(
    byId("totals"),
    total("Vehicles at work", `${working} of ${plan.vehicles.size}`),
    total("Open orders", format.number(plan.statuses.size)),
    total("Unassigned", format.number(waiting), waiting && "warn"),
    total("Late stops", format.number(late), late && "bad"),
    silent > 0 && total("Silent vehicles", format.number(silent), "warn"),
    total(
      "Still to drive",
      format.distance(routes.reduce((sum, route) => sum + route.distance_m, 0)),
    ),
  );
  byId("clock").textContent = plan.depots.length ? format.dayAndTime(plan.time) : "";
}

function drawPeriod(page) {
  const { periods } = page.plan;
  const last = periods.at(-1);
  if (!last)
    return update(
      byId("period"),
      element("h2", "Last period"),
      element("p.muted", "None has ended yet."),
    );
  const saving = ({ cost, cost_before: before }) => Math.max(0, before - cost);
  const most = Math.max(...periods.map(saving)) || 1;
  const bar = (period) =>
    element(saving(period) ? "i.saved" : "i", {
      title: `Period ${period.period} saved ${format.cost(saving(period))}`,
      style: { height: `${100 * Math.sqrt(saving(period) / most)}%` },
    });
  const share = ` ${((100 * saving(last)) / last.cost_before).toFixed(1)}% of the plan's cost`;
  const search = last.solve_s ? ` in ${format.number(last.solve_s)} s` : "";
  update(
    byId("period"),
    element(
      "div.row",
      element("h2", "Last period"),
      element("span.end.muted", `no. ${last.period} at ${format.time(format.seconds(last.time))}`),
    ),
    saving(last)
      ? element("p.headline.good", `Saved ${format.cost(saving(last))}`, element("small", share))
      : element(
          "p.headline",
          last.routes_changed ? "Plan revised" : "Plan kept",
          last.cost > last.cost_before && element("small", "at a cost, for better service"),
        ),
    element(
      "div.savings",
      { role: "img", ariaLabel: "Savings of the latest periods" },
      periods.map(bar),
    ),
    facts([
      ["Cost", `${format.cost(last.cost_before)} → ${format.cost(last.cost)}`],
      ["Routes changed", format.number(last.routes_changed)],
      ["Orders moved", format.number(last.requests_moved)],
      ["Search", format.count(last.iterations, "iteration") + search],
    ]),
    element(
      "div.moves",
      list(last.moves, 3, ({ id, from, to }) =>
        entry(
          page,
          { requestId: id },
          element(
            "span.row",
            idOf(id),
            element("span.end.muted.path", `${page.plan.nameOf(from)} → ${page.plan.nameOf(to)}`),
          ),
        ),
      ),
    ),
  );
}

function drawSilent(page) {
  const { plan } = page;
  const silent = [...plan.vehicles.values()].filter((vehicle) => vehicle.silent);
  const line = ({ vehicle_id: vehicleId, seen_at: seen }) => {
    const heard = seen ? `last fix ${format.moment(format.seconds(seen), plan.time)}` : "no fix";
    return entry(
      page,
      { vehicleId },
      element("span.row", idOf(plan.nameOf(vehicleId)), element("span.end.warn", heard)),
    );
  };
  update(byId("silent"), silent.length > 0 && [element("h2", "Silent"), list(silent, 10, line)]);
}

function drawUnassigned(page) {
  const { waiting } = page.plan;
  update(
    byId("unassigned"),
    element("div.row", element("h2", "Unassigned"), element("span.end.muted", waiting.length)),
    waiting.length === 0 && element("p.muted", "Every order has a vehicle."),
    list(waiting, 50, ({ request_id: requestId, reason, state, detail }) =>
      movableEntry(
        page,
        { requestId, stopId: `${requestId}/${page.plan.tasksOf(requestId).at(-1)?.[0]}` },
        element(
          "span.row",
          idOf(requestId),
          customerOf(page.plan, requestId),
          element("span.end.badge.warn", format.words(reason ?? state)),
        ),
        detail && element("p", detail),
      ),
    ),
  );
}

function drawFound(page) {
  const wanted = byId("find").value.trim().toLowerCase();
  byId("found").hidden = !wanted;
  if (!wanted) return;
  const { plan } = page;
  const matching = (things, textsOf) =>
    [...things.keys()].filter((id) =>
      [id, ...textsOf(id)].some((text) => text?.toLowerCase().includes(wanted)),
    );
  const names = (id) => [plan.nameOf(id)];
  const contact = (id) => Object.values(plan.request(id).contact ?? {});
  const found = [
    ...matching(plan.vehicles, names).map((id) => [plan.nameOf(id), "vehicle", { vehicleId: id }]),
    ...[...matching(plan.statuses, contact), ...matching(plan.finished, contact)].map((id) => [
      id,
      plan.request(id).state,
      { requestId: id },
    ]),
  ];
  update(
    byId("found"),
    found.length === 0 && element("p.muted", "No vehicle or order matches that."),
    list(found, 8, ([id, kind, selection]) =>
      entry(
        page,
        selection,
        element(
          "span.row",
          idOf(id),
          customerOf(plan, selection.requestId),
          element("span.end.muted", kind),
        ),
      ),
    ),
  );
}

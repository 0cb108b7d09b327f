// The latest things that happened to orders, newest first.

import { entry } from "./card_parts.js";
import { byId, element, idOf, update } from "../../common/dom.js";
import * as format from "../../common/format.js";
import { toneOf } from "../states.js";

export function drawActivity(page) {
  const { activity } = page.plan;
  const line = ({ request_id: requestId, time, state, vehicle_id: vehicle }) =>
    entry(
      page,
      { requestId },
      element(
        "span.row",
        element("span.muted", format.time(format.seconds(time))),
        idOf(requestId),
        element(
          `span.end.path.${toneOf(state)}`,
          state === "assigned" ? `to ${page.plan.nameOf(vehicle)}` : state,
        ),
      ),
    );
  update(
    byId("activity"),
    activity.length > 0 && [element("h2", "Latest"), element("ol.list.tight", activity.map(line))],
  );
}

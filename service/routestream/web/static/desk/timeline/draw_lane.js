// One vehicle's lane: a line while it drives, a block for each stop, and the windows behind them.
// The windows share the lane's height, first stop on top. An open lane gives each its own row.

import { FONT, theme } from "../colours.js";
import { seconds } from "../../common/format.js";

export const LANE_PX = 30;
const ROW_PX = 16;
const MOST_ROWS = 100;
const MIDDLE = 15;

const workOf = (stops) => stops.filter((stop) => stop.request_id);
const rowsOf = (stops) => workOf(stops).slice(0, MOST_ROWS);
export const openHeight = (stops) => LANE_PX + ROW_PX * rowsOf(stops).length + 4;

/** `lane` has the vehicle's `stops`, its `colour`, its `height`, and the `chosen` request. */
export function drawLane(canvas, plan, { stops, colour, height, chosen }, { width, ticks, x }) {
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const bar = ([left, right], top, thickness, fill, opacity = 1, radius = 0) => {
    Object.assign(pen, { fillStyle: fill, globalAlpha: opacity });
    if (!radius) return pen.fillRect(left, top, Math.max(1, right - left), thickness);
    pen.beginPath();
    pen.roundRect(left, top, Math.max(1, right - left), thickness, radius);
    pen.fill();
  };
  const upright = (at) => [x(at) - 1, x(at)];
  const windowOf = (stop) => {
    const { start, end } = plan.windowOf(stop) ?? {};
    return (start || end) && [start ? x(seconds(start)) : 0, end ? x(seconds(end)) : width];
  };
  const block = (stop, middle, reach) => {
    const [left, right] = [x(stop.start), Math.max(x(stop.end) - 1, x(stop.start) + 3)];
    const late = stop.late_s > 0;
    if (late) bar([x(stop.start - stop.late_s), left], middle + reach - 2, 2, theme.bad);
    if (chosen && stop.request_id === chosen) {
      bar([left - 2, right + 2], middle - reach - 2, 2 * reach + 4, theme.ink, 1, 4);
    }
    const other = stop.kind === "break" ? theme.faint : theme.muted;
    bar(
      [left, right],
      middle - reach,
      2 * reach,
      late ? theme.bad : stop.request_id ? colour : other,
      1,
      2,
    );
    return right;
  };

  for (const at of ticks) bar(upright(at), 0, height, theme.grid);
  if (height > LANE_PX) {
    pen.font = `11px ${FONT}`;
    rowsOf(stops).forEach((stop, row) => {
      const middle = LANE_PX + ROW_PX * (row + 0.5);
      if (windowOf(stop)) bar(windowOf(stop), middle - 6, 12, colour, 0.2, 3);
      const right = block(stop, middle, 6);
      pen.fillStyle = theme.ink;
      const name = plan.orders.get(stop.request_id)?.contact?.name ?? "";
      pen.fillText(`${stop.request_id}  ${name}`, right + 6, middle + 4);
    });
  } else {
    const windows = stops.map(windowOf).filter(Boolean);
    const edge = (place) => 2 + Math.round((place * (LANE_PX - 4)) / windows.length);
    windows.forEach((window, place) =>
      bar(window, edge(place), edge(place + 1) - edge(place), colour, 0.17),
    );
  }
  for (const stop of stops) {
    bar([x(stop.leave_at), x(stop.arrival)], MIDDLE - 1, 2, colour, 0.8);
    const [arrives, starts] = [Math.max(0, x(stop.arrival)), x(stop.start)];
    for (let left = arrives; left < starts; left += 4)
      bar([left, left + 2], MIDDLE - 1, 2, theme.muted);
  }
  for (const stop of stops) block(stop, MIDDLE, 6);
  bar([0, x(plan.time)], 0, height, theme.panel, 0.55);
  bar(upright(plan.time), 0, height, theme.ink, 0.8);
}

/** The request's stop under a point of the lane. */
export function stopAt(stops, { x }, { offsetX, offsetY }) {
  if (offsetY > LANE_PX) return rowsOf(stops)[Math.floor((offsetY - LANE_PX) / ROW_PX)];
  return workOf(stops).find((stop) => x(stop.start) - 3 <= offsetX && offsetX <= x(stop.end) + 3);
}

/** Where a stop would go if dropped at a point of the lane: `before` which, and the gap's box. */
export function gapAt(stops, { x, width }, { offsetX, offsetY }) {
  const work = workOf(stops);
  if (offsetY > LANE_PX) {
    const row = Math.min(rowsOf(stops).length, Math.round((offsetY - LANE_PX) / ROW_PX));
    return { before: work[row], box: [0, LANE_PX + row * ROW_PX - 1, width, 2] };
  }
  const before = work.find((stop) => offsetX < (x(stop.start) + x(stop.end)) / 2);
  const left = before ? x(before.start) - 5 : work.length ? x(work.at(-1).end) + 2 : offsetX;
  return { before, box: [left, 3, 3, LANE_PX - 6] };
}

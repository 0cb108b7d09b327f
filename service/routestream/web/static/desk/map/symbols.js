// The marks on the map. Each draws on a 2D context, at a point in pixels.

import { FONT, theme } from "../colours.js";
import { stamp } from "./stamps.js";

const HEADINGS = 24;

function circle(pen, { x, y }, radius) {
  pen.moveTo(x + radius, y);
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

function paint(pen, fill, stroke, width) {
  if (stroke) {
    pen.strokeStyle = stroke;
    pen.lineWidth = width;
    pen.stroke();
  }
  if (fill) {
    pen.fillStyle = fill;
    pen.fill();
  }
}

export function ring(pen, point, radius, colour, width = 2) {
  pen.beginPath();
  circle(pen, point, radius);
  paint(pen, null, colour, width);
}

export function line(pen, points, colour, width) {
  pen.beginPath();
  for (const { x, y } of points) pen.lineTo(x, y);
  paint(pen, null, colour, width);
}

function polygon(pen, { x, y }, corners, size, turn = 0) {
  const [cos, sin] = [Math.cos(turn) * size, Math.sin(turn) * size];
  pen.beginPath();
  for (const [across, down] of corners)
    pen.lineTo(x + across * cos - down * sin, y + across * sin + down * cos);
  pen.closePath();
}

export function stop(pen, point, kind, colour, size) {
  stamp(pen, point, `${kind} ${colour} ${size}`, 1.3 * size + 1, (...at) =>
    drawStop(...at, kind, colour, size),
  );
}

function drawStop(pen, point, kind, colour, size) {
  if (kind === "visit") {
    polygon(
      pen,
      point,
      [
        [0, -1],
        [1, 0],
        [0, 1],
        [-1, 0],
      ],
      size * 1.3,
    );
  } else {
    pen.beginPath();
    circle(pen, point, kind === "pickup" ? size * 0.6 : size);
  }
  if (kind === "pickup") paint(pen, theme.ground, colour, size);
  else paint(pen, colour);
}

export function unassigned(pen, point) {
  polygon(
    pen,
    point,
    [
      [0, -1.1],
      [1.05, 0.8],
      [-1.05, 0.8],
    ],
    7,
  );
  paint(pen, theme.warn, theme.ground, 3);
}

export function depot(pen, point) {
  pen.beginPath();
  pen.roundRect(point.x - 12, point.y - 12, 24, 24, 6);
  paint(pen, theme.ink, theme.ground, 4);
  polygon(
    pen,
    point,
    [
      [0, -1.1],
      [1, -0.2],
      [1, 1],
      [-1, 1],
      [-1, -0.2],
    ],
    6,
  );
  paint(pen, theme.ground);
}

/** `turn` is clockwise from north, in radians. */
export function vehicle(pen, point, turn, { available, stale, silent }, colour, size) {
  const hollow = stale || silent;
  const heading = (Math.round((turn / (2 * Math.PI)) * HEADINGS) + HEADINGS) % HEADINGS;
  stamp(pen, point, `${heading} ${available} ${hollow} ${colour} ${size}`, size + 2, (...at) =>
    drawVehicle(...at, (heading / HEADINGS) * 2 * Math.PI, available, hollow, colour, size),
  );
}

function drawVehicle(pen, point, turn, available, hollow, colour, size) {
  pen.beginPath();
  circle(pen, point, size);
  paint(pen, hollow ? theme.ground : colour, hollow ? colour : theme.panel, 3);
  if (available) {
    polygon(
      pen,
      point,
      [
        [0, -1.1],
        [0.85, 0.9],
        [0, 0.4],
        [-0.85, 0.9],
      ],
      size * 0.58,
      turn,
    );
    paint(pen, hollow ? colour : theme.panel);
  } else {
    const reach = size * 0.4;
    for (const side of [reach, -reach]) {
      line(pen, [point.add([-reach, side]), point.add([reach, -side])], theme.bad, 2.5);
    }
  }
}

/** Text at `gap` beside a point, on a side where it covers none of the `taken` boxes. */
export function label(pen, { x, y }, gap, text, taken) {
  const short = text.length > 20 ? `${text.slice(0, 19)}…` : text;
  pen.font = `600 11px ${FONT}`;
  const { width } = pen.measureText(short);
  const box = [x + gap, x - gap - width]
    .map((left) => L.bounds([left, y - 7], [left + width, y + 7]))
    .find((side) => !taken.some((other) => other.overlaps(side)));
  if (!box) return;
  taken.push(box);
  Object.assign(pen, { strokeStyle: theme.ground, fillStyle: theme.ink, lineWidth: 4 });
  pen.strokeText(short, box.min.x, y + 4);
  pen.fillText(short, box.min.x, y + 4);
}

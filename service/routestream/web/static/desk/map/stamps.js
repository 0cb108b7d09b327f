// Small marks are drawn once and then copied, which is far cheaper than filling their outlines.

import { theme } from "../colours.js";

const stamps = new Map();

/** Put what `draw(pen, centre)` draws at a point. `name` tells all that the drawing depends on. */
export function stamp(pen, { x, y }, name, reach, draw) {
  const ratio = devicePixelRatio;
  const half = Math.ceil(reach * ratio);
  const key = `${name} ${half} ${theme.ground}`;
  if (!stamps.has(key)) {
    const canvas = new OffscreenCanvas(2 * half, 2 * half);
    const inner = canvas.getContext("2d");
    inner.setTransform(ratio, 0, 0, ratio, half, half);
    inner.lineJoin = inner.lineCap = "round";
    draw(inner, L.point(0, 0));
    stamps.set(key, canvas.transferToImageBitmap());
  }
  const corner = (at) => (Math.round(at * ratio) - half) / ratio;
  pen.drawImage(stamps.get(key), corner(x), corner(y), (2 * half) / ratio, (2 * half) / ratio);
}

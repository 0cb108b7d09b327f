// Dragging a stop with the mouse. A drop changes nothing yet: it opens the move's preview.

import { byId } from "../../common/dom.js";
import { changesNothing, placeInWords } from "./moves.js";
import { placeUnder, stopUnder } from "./places.js";

// A press that wanders less than this is a click.
const SLACK_PX = 5;

export function enableDragging(page) {
  let held = null;
  let dragging = false;

  function moveTo(event) {
    const { box, ...place } = placeUnder(page, event) ?? {};
    const move = { ...held.stop, ...place };
    return box && !changesNothing(page.plan, move) ? { move, box } : {};
  }

  function letGo() {
    [held, dragging] = [null, false];
    byId("dragged").hidden = byId("drop-mark").hidden = true;
    document.body.classList.remove("dragging");
  }

  function press(event) {
    const stop = event.button === 0 && page.plan && page.view && stopUnder(page, event);
    if (!stop) return;
    held = { stop, x: event.clientX, y: event.clientY };
    event.stopPropagation(); // or the map would be dragged along
  }

  function drag(event) {
    if (!held) return;
    if (event.buttons === 0) return letGo();
    dragging ||= Math.hypot(event.clientX - held.x, event.clientY - held.y) > SLACK_PX;
    if (!dragging) return;
    event.stopPropagation();
    document.body.classList.add("dragging");
    const { move, box } = moveTo(event);
    const where = move ? `to ${placeInWords(page.plan, move)}` : "Drop it on a route";
    show(byId("dragged"), [event.clientX, event.clientY]);
    byId("dragged").textContent = `${held.stop.requestId}\n${where}`;
    byId("tip").hidden = true;
    show(byId("drop-mark"), box);
  }

  function drop(event) {
    const { move } = dragging ? moveTo(event) : {};
    if (dragging) ignoreClick();
    letGo();
    if (move) page.select({ requestId: move.requestId, move });
  }

  addEventListener("mousedown", press, true);
  addEventListener("mousemove", drag, true);
  addEventListener("mouseup", drop, true);
  addEventListener("keydown", ({ key }) => key === "Escape" && letGo());
}

function show(node, box) {
  node.hidden = !box;
  box?.forEach(
    (pixels, place) => (node.style[["left", "top", "width", "height"][place]] = `${pixels}px`),
  );
}

/** The browser follows a drag that ends where it began with a click, which would select. */
function ignoreClick() {
  const ignore = (event) => event.stopPropagation();
  addEventListener("click", ignore, true);
  setTimeout(() => removeEventListener("click", ignore, true));
}

// Form controls that the cards and the dialogs share.

import { element, option } from "../common/dom.js";

/** A control with its label, and perhaps a line of help. */
export const field = (text, control, help) =>
  element("label", text, control, help && element("small", help));

export function wideField(...parts) {
  const label = field(...parts);
  label.className = "whole";
  return label;
}

export const numberInput = (value = "", more = {}) =>
  element("input", { type: "number", min: 0, step: "any", value, ...more });

/** A menu of `{value: text}`. */
export function menu(choices, value) {
  const select = element(
    "select",
    Object.entries(choices).map((choice) => option(...choice)),
  );
  if (value !== undefined) select.value = value;
  return select;
}

export const checkbox = (checked = false) => element("input", { type: "checkbox", checked });

export const ticked = (box, text) => element("label.row.tick", box, element("span.wide", text));

/** An input for a place, as maps copy it: "52.5301, 13.3402". Its `place` is the location. */
export function placeInput(location) {
  const value = location ? `${location.lat}, ${location.lon}` : "";
  const input = element("input", { required: true, placeholder: "52.5301, 13.3402", value });
  input.place = location;
  input.oninput = () => {
    const pair = /^\s*(-?\d+(?:\.\d+)?)\s*[,; ]\s*(-?\d+(?:\.\d+)?)\s*$/.exec(input.value);
    const [lat, lon] = pair?.slice(1).map(Number) ?? [];
    const valid = Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
    input.place = valid ? { lat, lon } : undefined;
    input.setCustomValidity(valid ? "" : "Write latitude and longitude, as in 52.5301, 13.3402");
  };
  return input;
}

// Numbers and times in words. Times are epoch seconds, shown in the browser's time zone.

const HOURS = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" };
const TIME = new Intl.DateTimeFormat(undefined, HOURS);
const DAY_AND_TIME = new Intl.DateTimeFormat(undefined, { weekday: "short", ...HOURS });
const DATE = new Intl.DateTimeFormat(undefined, { weekday: "long", day: "numeric", month: "long" });
const WEEKDAY = new Intl.DateTimeFormat(undefined, { weekday: "short" });
const WHOLE = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const FINE = new Intl.NumberFormat(undefined, { maximumFractionDigits: 2 });

export const seconds = (text) => Date.parse(text) / 1000;
export const time = (at) => TIME.format(at * 1000);
export const dayAndTime = (at) => DAY_AND_TIME.format(at * 1000);
export const date = (at) => DATE.format(at * 1000);
export const weekday = (at) => WEEKDAY.format(at * 1000);
export const zone = TIME.resolvedOptions().timeZone;
export const number = (value) => (Math.abs(value) < 100 ? FINE : WHOLE).format(value);
export const cost = (value) => FINE.format(value);
export const count = (value, thing) => `${number(value)} ${thing}${value === 1 ? "" : "s"}`;
export const distance = (metres) => `${number(Math.round(metres / 100) / 10)} km`;
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const words = (code) => code.replaceAll("_", " ");

/** The time of day, with its weekday if that is not the day of `now`. */
export const moment = (at, now) => (day(at) === day(now) ? time(at) : dayAndTime(at));

/** The date as YYYY-MM-DD. */
export function day(at) {
  const date = new Date(at * 1000);
  const twoDigits = (value) => String(value).padStart(2, "0");
  return `${date.getFullYear()}-${twoDigits(date.getMonth() + 1)}-${twoDigits(date.getDate())}`;
}

export function duration(length) {
  const minutes = Math.round(length / 60);
  if (length < 60) return `${Math.ceil(length)} s`;
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function window({ start, end }) {
  if (start && end) return `${time(seconds(start))}–${time(seconds(end))}`;
  if (start) return `from ${time(seconds(start))}`;
  return end ? `by ${time(seconds(end))}` : "any time";
}

export const windows = (list = []) => list.map(window).join(", ") || "any time";

export const amount = (dimensions = {}) =>
  Object.entries(dimensions)
    .map(([name, value]) => `${number(value)} ${name}`)
    .join(", ");

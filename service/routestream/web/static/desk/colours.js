// The page's colours for canvases, and one colour for each vehicle.

// No red or amber: those mean late and unassigned.
const LIGHT = [
  "#2563eb",
  "#0d9488",
  "#8b3fe8",
  "#d946b4",
  "#4d9a12",
  "#0891b2",
  "#4f46a5",
  "#8d6346",
  "#86198f",
  "#15803d",
  "#5b8def",
  "#64748b",
];
const DARK = [
  "#5b9bff",
  "#2dd4bf",
  "#b58cff",
  "#f08ae0",
  "#a3e635",
  "#38cdf8",
  "#8b8cf8",
  "#d4b08c",
  "#e2c6ff",
  "#4ade80",
  "#b3d1ff",
  "#a5b1c7",
];
const NAMES = ["panel", "ground", "grid", "ink", "muted", "faint", "accent", "warn", "bad"];

export const darkScheme = matchMedia("(prefers-color-scheme: dark)");
export const theme = {};
export const FONT = "Inter, system-ui, sans-serif";

function readTheme() {
  const style = getComputedStyle(document.documentElement);
  for (const name of NAMES) theme[name] = style.getPropertyValue(`--${name}`).trim();
  theme.vehicles = darkScheme.matches ? DARK : LIGHT;
}

readTheme();
darkScheme.addEventListener("change", readTheme);

export const colourOf = (vehicle) =>
  vehicle.available ? theme.vehicles[vehicle.number % theme.vehicles.length] : theme.muted;

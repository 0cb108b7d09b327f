// The van and the place that it is heading for. The map is there only while the service gives both.

import { byId, element } from "../common/dom.js";

let shown = null;

const placeOf = ({ lat, lon, x, y }) => (lat === undefined ? [y, x] : [lat, lon]);

export function drawVan({ van, van_estimated: estimated, destination, tiles, attribution }) {
  const drawable = (van?.lat ?? van?.x) !== undefined;
  byId("map").hidden = !drawable;
  if (!drawable) {
    shown?.map.remove();
    shown = null;
    return;
  }
  shown ??= open(van.lat === undefined, tiles, attribution);
  shown.van.setLatLng(placeOf(van));
  shown.van.getElement().firstChild.textContent = estimated ? "Driver, roughly" : "Driver";
  shown.door.setLatLng(placeOf(destination));
  shown.map.fitBounds([placeOf(van), placeOf(destination)], { padding: [60, 60], animate: false });
}

function open(onPlane, tiles, credit) {
  const space = onPlane ? { crs: L.CRS.Simple, minZoom: -20, maxZoom: 0 } : { maxZoom: 17 };
  const map = L.map("map", { ...space, zoomControl: false, zoomSnap: 0.25 }).setView([0, 0], 0);
  map.attributionControl.setPrefix("Leaflet");
  L.control.scale({ imperial: false }).addTo(map);
  if (tiles && !onPlane) {
    // Leaflet takes the attribution as HTML. Tile servers ask for a referrer: they get the origin.
    const attribution = element("span", credit).innerHTML;
    L.tileLayer(tiles, { attribution, referrerPolicy: "origin" }).addTo(map);
  }
  const mark = (className, text) => {
    const icon = L.divIcon({ className, iconSize: [22, 22], html: element("span", text) });
    return L.marker([0, 0], { icon, interactive: false, keyboard: false }).addTo(map);
  };
  return { map, door: mark("mark", "You"), van: mark("mark van", "Driver") };
}

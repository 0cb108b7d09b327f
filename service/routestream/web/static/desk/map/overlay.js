// A canvas that lies over the map and moves with it while it is dragged.

export class Overlay {
  /** What was drawn and can be pointed at: `{point, selection}`, topmost last. */
  targets = [];

  constructor(map, name) {
    this.map = map;
    this.canvas = L.DomUtil.create("canvas", name, map.getPane("overlayPane"));
    this.pen = this.canvas.getContext("2d");
  }

  /** Cover what is in view, wipe, and return a pen that draws in the map's layer points. */
  begin() {
    const { canvas, pen } = this;
    const size = this.map.getSize();
    const pixels = size.multiplyBy(devicePixelRatio).round();
    if (canvas.width !== pixels.x || canvas.height !== pixels.y) {
      Object.assign(canvas, { width: pixels.x, height: pixels.y });
      Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    }
    const corner = this.map.containerPointToLayerPoint([0, 0]);
    L.DomUtil.setPosition(canvas, corner);
    this.bounds = L.bounds(corner, corner.add(size));
    this.targets = [];
    pen.reset();
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.translate(-corner.x, -corner.y);
    pen.lineJoin = pen.lineCap = "round";
    return pen;
  }

  /** The layer point of a location, to a fraction of a pixel; null without coordinates. */
  pointOf(location) {
    const place = placeOf(location);
    return place && this.map.project(place).subtract(this.map.getPixelOrigin());
  }

  targetAt(point, reach) {
    let nearest = null;
    for (const target of this.targets) {
      const distance = target.point.distanceTo(point);
      if (distance <= reach) [nearest, reach] = [target, distance];
    }
    return nearest?.selection;
  }
}

/** A location as Leaflet's pair. On a plane, `y` stands for the latitude. */
export function placeOf(location) {
  if (location?.lat !== undefined) return L.latLng(location.lat, location.lon);
  return location?.x === undefined ? null : L.latLng(location.y, location.x);
}

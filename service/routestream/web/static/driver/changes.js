// Tells what a driver needs to know about a changed route. Times that drift are no change.

const detailsOf = ({ location, contact, windows, demand }) =>
  JSON.stringify([location, contact, windows, demand]);

/** The request stops that are `added`, `removed` or `edited`, and whether others are `reordered`. */
export function changesBetween(before, after) {
  const byId = (stops) =>
    new Map(stops.filter((stop) => stop.request_id).map((stop) => [stop.stop_id, stop]));
  const [old, now] = [byId(before), byId(after)];
  const added = [...now.values()].filter((stop) => !old.has(stop.stop_id));
  const removed = [...old.values()].filter((stop) => !now.has(stop.stop_id));
  const kept = [...now.values()].filter((stop) => old.has(stop.stop_id));
  const edited = kept.filter((stop) => detailsOf(stop) !== detailsOf(old.get(stop.stop_id)));
  const reordered = [...old.keys()]
    .filter((id) => now.has(id))
    .some((id, place) => id !== kept[place].stop_id);
  return {
    added,
    removed,
    edited,
    reordered,
    any: reordered || added.length + removed.length + edited.length > 0,
  };
}

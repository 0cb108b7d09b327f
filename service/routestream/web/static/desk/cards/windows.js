// Turns times of day, as a dispatcher types them, into windows.

/** The next window between two times of day that has not closed at `now`. */
export function windowsOf(now, from, until) {
  const on = (time, days) => {
    const date = new Date(now * 1000);
    date.setDate(date.getDate() + days);
    date.setHours(...time.split(":"), 0, 0);
    return date;
  };
  const endDay = until && on(until, 0) < now * 1000 ? 1 : 0;
  const startDay = until && from > until ? endDay - 1 : endDay;
  const window = {
    start: from ? on(from, startDay) : undefined,
    end: until ? on(until, endDay) : undefined,
  };
  return from || until ? [window] : [];
}

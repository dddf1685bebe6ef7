// A place and a moment as a link. It holds no key, and opens as a preview.

export function linkTo(sun) {
  const { lat, lon, tz, place, date } = sun;
  const hours = Number(sun.hours.toFixed(4));
  const parts = Object.entries({ lat, lon, tz, place, date, [sun.by_clock ? "clock" : "hour"]: hours });
  return `${location.origin}/?${new URLSearchParams(parts.filter(([, value]) => value !== null))}`;
}

export function linkedChoice() {
  const given = Object.fromEntries(new URLSearchParams(location.search));
  const { lat, lon, tz, place, date, hour, clock } = given;
  if (![lat, place, date, hour, clock].some(Boolean)) return null;
  const time = clock ?? hour ?? "12";
  return {
    site: lat || place ? { lat, lon, tz, place } : undefined,
    date,
    by_clock: clock !== undefined,
    hours: /^\d+\.\d+$/.test(time) ? Number(time) : time,
  };
}

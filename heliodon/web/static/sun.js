// The controls for the place, the date and the hour.

import { button, el, setText } from "./dom.js";
import { linkTo } from "./links.js";
import { page } from "./page.js";

const DAY_MS = 86_400_000;
const HELD_MS = 700;

export function sunControls() {
  const newYear = () => Date.UTC(Number(page.state.sun.date.slice(0, 4)), 0, 1);
  const latitude = slider("Latitude", { min: -90, max: 90, step: 1 }, {
    read: (sun) => [sun.lat, sun.words.latitude],
    slid: (lat) => ({ lat }),
    typed: (lat) => ({ lat }),
  });
  const date = slider("Date", { min: 0, max: 364, step: 1 }, {
    read: (sun) => [(Date.parse(sun.date) - newYear()) / DAY_MS, sun.words.date],
    slid: (day) => ({ date: new Date(newYear() + day * DAY_MS).toISOString().slice(0, 10) }),
    typed: (date) => ({ date }),
  });
  const hour = slider("Time", { min: 0, max: 23.75, step: 0.25 }, {
    read: (sun) => [sun.hours, sun.words.time],
    slid: (hours) => ({ hours }),
    typed: typedTime,
  });
  const seasons = { Mar: "march-equinox", Jun: "june-solstice", Sep: "september-equinox", Dec: "december-solstice" };
  const seasonButtons = Object.entries(seasons).map(([label, season]) =>
    button(label, () => page.choose({ season }), { "aria-label": season.replace("-", " ") }),
  );
  const moments = ["Sunrise", "Noon", "Sunset", "Now"].map((label) =>
    button(label, () => page.choose({ moment: label.toLowerCase() })),
  );
  const byClock = button("Clock time", () => page.choose({ by_clock: !page.state.sun.by_clock }));
  const link = el("a", { target: "_blank" }, "Link to this moment");
  const reading = el("p.reading");
  page.subscribe(({ sun }) => {
    byClock.ariaPressed = String(sun.by_clock);
    link.href = linkTo(sun);
    link.hidden = !sun.can_link;
    setText(reading, describe(sun));
  });
  return el(
    "fieldset.card",
    { id: "sun", "aria-label": "The sun" },
    placeSearch(),
    latitude,
    date,
    el("div.row.chips", {}, ...seasonButtons),
    hour,
    el("div.row.chips", {}, ...moments),
    reading,
    el("div.row.chips.ends", {}, byClock, link),
  );
}

/** The box shows the kind of time after the figures, and a typist may leave it or change it. */
function typedTime(text) {
  const [, hours, kind] = text.match(/^(.*?)\s*(solar|clock)?(?:\s*time)?\s*$/i);
  return kind ? { hours, by_clock: kind.toLowerCase() === "clock" } : { hours };
}

export function describe(sun) {
  const { sunrise, sunset, formula } = sun.words;
  const polar = { "polar-day": "The sun never sets.", "polar-night": "The sun never rises." };
  const height = `Altitude ${sun.altitude_deg.toFixed(1).replace("-", "−")}°, azimuth ${sun.azimuth_deg.toFixed(1)}°`;
  const day = polar[sun.daylight] ?? `Sunrise ${sunrise ?? "none"}, sunset ${sunset ?? "none"}.`;
  const off = sun.error_deg >= 0.5 ? ` The nearest that the machine can show is ${sun.error_deg.toFixed(1)}° from this sun.` : "";
  const apart = sun.machine_elsewhere ? " The machine is not at this sun." : off;
  const clocks = sun.by_clock && !sun.place ? ` The clocks are those of ${sun.tz}, at longitude ${sun.lon.toFixed(1)}°.` : "";
  return `${height}${sun.up ? "" : " (night)"}${formula ? `, by ${formula}` : ""}. ${day}${clocks}${apart}`;
}

function slider(name, range, { read, slid, typed }) {
  const box = el("input", { type: "text", id: `type-${name}`, maxLength: 60, autocomplete: "off", enterKeyHint: "go" });
  const track = el("input", { type: "range", ...range, "aria-label": `${name} slider` });
  let edited = false, heldUntil = 0, release;
  const show = () => {
    const [value, words] = read(page.state.sun);
    if (performance.now() >= heldUntil) track.value = value;
    track.ariaValueText = words;
    if (!edited && box.value !== words) box.value = words;
  };
  track.oninput = () => {
    // The server's answers lag behind a moving finger, and would pull the knob back.
    heldUntil = performance.now() + HELD_MS;
    clearTimeout(release);
    release = setTimeout(show, HELD_MS + 20);
    page.choose(slid(track.valueAsNumber));
  };
  box.onfocus = () => box.select();
  box.oninput = () => (edited = true);
  box.onblur = () => {
    edited = false;
    show();
  };
  box.onkeydown = async (event) => {
    if (event.key !== "Enter" || !edited) return;
    await page.choose(typed(box.value));
    edited = Boolean(page.problem);
    show();
  };
  page.subscribe(show);
  return el("div.slider", {}, el("label", { htmlFor: box.id }, name), box, track);
}

function placeSearch() {
  const box = el("input", { type: "text", id: "place", maxLength: 60, autocomplete: "off", placeholder: "Find a town", enterKeyHint: "go" });
  const found = el("div.list");
  let searching = false;
  const show = () => searching || (box.value = page.state.sun.place ?? "");
  const end = () => {
    searching = false;
    found.replaceChildren();
    show();
  };
  const take = async (site) => {
    await page.choose({ site });
    box.focus();
    end();
  };
  box.onfocus = () => box.select();
  box.oninput = async () => {
    searching = true;
    const typed = box.value;
    const towns = await page.get(`/ui/places?${new URLSearchParams({ typed })}`).catch(() => []);
    if (!searching || typed !== box.value || found.contains(document.activeElement)) return;
    const none = typed.trim() ? [el("p.small", {}, "No such town. Try a larger one nearby.")] : [];
    found.replaceChildren(...(towns.length ? towns.map((town) => button(town.place, () => take(town))) : none));
  };
  box.onkeydown = (event) => {
    if (event.key === "Enter" && searching && box.value.trim()) take({ place: box.value });
  };
  const group = el("div.place", {}, el("label", { htmlFor: "place" }, "Place"), box, found);
  // Left alone, a half-typed town would stand beside another town's sun.
  found.onpointerdown = (event) => event.preventDefault();
  group.addEventListener("focusout", (event) => group.contains(event.relatedTarget) || setTimeout(end));
  page.subscribe(show);
  return group;
}

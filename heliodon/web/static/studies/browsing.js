// Sliding through the shots that exist, and wiping between two variants.

import { el, setText } from "../dom.js";
import { alertOf, fetchPicture, field, select } from "./parts.js";

const MOST_KEPT = 24;

export function browser({ shots, variants }, addressOf) {
  const days = grouped(shots, "date").map((day) => grouped(day, "moment"));
  const [date, hour] = [slider("Date"), slider("Time")];
  const compares = variants.length > 1;
  const choices = variants.map((each) => [each, each]);
  const sides = (compares ? [variants[0], variants.at(-1)] : variants).map((each) => select(choices, each));
  const wipe = slider("Wipe");
  const layers = sides.map(() => el("div.layer"));
  const frame = el("div.screen.dim", {}, ...layers, compares && el("div.divider"));
  const caption = el("figcaption.stack");
  const kept = new Map();
  let wantedHour = 12, loading = false, again = false;

  const day = () => days[date.track.valueAsNumber];
  const moment = () => day()[hour.track.valueAsNumber];

  function chooseDate() {
    const gaps = day().map(([shot]) => Math.abs(shot.solar_hour - wantedHour));
    hour.range(day().length - 1, gaps.indexOf(Math.min(...gaps)));
    show();
  }

  function pictureOf(shot) {
    const missing = (text) => el("p.missing", {}, text);
    if (!shot) return missing("This shot was not taken.");
    if (!shot.has_file) return missing("This shot is waiting for its photograph.");
    if (!kept.has(shot.id)) kept.set(shot.id, fetchPicture(addressOf(shot), [shot.variant, shot.date, shot.times[0]].filter(Boolean).join(", ")));
    if (kept.size > MOST_KEPT) kept.delete(kept.keys().next().value);
    return kept.get(shot.id).catch((error) => (kept.delete(shot.id), missing(error.message)));
  }

  // Pictures and their caption change together, and are dimmed while the sliders are ahead.
  async function show() {
    date.say(moment()[0].date);
    hour.say(moment()[0].times[0]);
    frame.classList.add("dim");
    again = true;
    if (loading) return;
    loading = true;
    while (again) {
      again = false;
      const [first] = moment();
      const names = [...new Set(sides.map((side) => side.value))];
      const pair = names.map((name) => moment().find((shot) => shot.variant === name));
      const pictures = await Promise.all(pair.map(pictureOf));
      layers.forEach((layer, side) => layer.replaceChildren(...(side < pair.length ? [pictures[side], tags(names[side], pair[side])] : [])));
      caption.replaceChildren(...describe(first, pair.filter(Boolean)));
    }
    loading = false;
    frame.classList.remove("dim");
  }

  function showWipe() {
    frame.style.setProperty("--wipe", `${wipe.track.value}%`);
    wipe.say(`${wipe.track.value}% ${sides[0].value}`);
  }

  date.range(days.length - 1, 0);
  date.track.oninput = chooseDate;
  hour.track.oninput = () => {
    wantedHour = moment()[0].solar_hour;
    show();
  };
  if (compares) {
    wipe.range(100, 50);
    wipe.track.oninput = showWipe;
    for (const side of sides) side.onchange = () => (show(), showWipe());
    frame.classList.add("wipes");
    frame.onpointerdown = frame.onpointermove = ({ buttons, clientX }) => {
      if (!buttons) return;
      const { left, width } = frame.getBoundingClientRect();
      wipe.track.value = (100 * (clientX - left)) / width;
      showWipe();
    };
    showWipe();
  }
  chooseDate();
  const pairing = compares && el("div.pair", {}, field("On the left", sides[0]), field("On the right", sides[1]));
  return {
    picture: el("figure.card", {}, frame, caption),
    controls: el("div.card", {}, date.element, hour.element, compares && wipe.element, pairing),
  };
}

function tags(variant, shot) {
  const tag = (text, isDoubt) => el(isDoubt ? "span.pill.doubt" : "span.pill", {}, text);
  const arrow = shot?.has_file && shot.north_deg !== null && el("span.arrow", { role: "img", "aria-label": `North is ${Math.round(shot.north_deg)}° clockwise from up` }, "↑");
  if (arrow) arrow.style.rotate = `${shot.north_deg}deg`;
  return el("div.tags", {}, variant && tag(variant), ...(shot?.marks ?? []).map((text) => tag(text, shot.doubtful && text === shot.marks[0])), arrow && el("span.pill", {}, "N ", arrow));
}

function describe(first, shots) {
  const line = (shot) => {
    const text = [shot.variant, ...shot.cautions, shot.original_name].filter(Boolean).join(" · ");
    return shot.doubtful ? alertOf("bad", text) : el("p.small", {}, text);
  };
  return [el("p", {}, el("strong", {}, `${first.date}, ${first.times[0]}`), ` · ${[...first.times.slice(1), first.angles].join(" · ")}`), ...shots.map(line)];
}

function slider(name) {
  const track = el("input", { type: "range", min: 0, step: 1, id: `results-${name}` });
  const words = el("span", { "aria-hidden": true });
  return {
    track,
    element: el("div.slides", {}, el("label", { htmlFor: track.id }, name), words, track),
    range: (max, value) => Object.assign(track, { max, value, disabled: !max }),
    say(text) {
      setText(words, text);
      track.ariaValueText = text;
    },
  };
}

function grouped(shots, key) {
  const groups = new Map();
  for (const shot of shots) (groups.get(shot[key]) ?? groups.set(shot[key], []).get(shot[key])).push(shot);
  return [...groups.values()];
}

// What the steps of a study are built from.

import { button, el } from "../dom.js";
import { page } from "../page.js";

let fields = 0;

export function address(path, query) {
  return `/ui/${path}?${new URLSearchParams(query)}`;
}

export function field(label, control, hint) {
  control.id ||= `study-field-${++fields}`;
  const help = hint && el("p.small", { id: `${control.id}-hint` }, hint);
  if (help) control.setAttribute("aria-describedby", help.id);
  return el("div.field", {}, el("label", { htmlFor: control.id }, label), control, help);
}

export function tickBox(label, box, hint) {
  return el("label.tick", {}, box, el("span", {}, label, hint && el("span.small", {}, hint)));
}

/** `choices` lists [value, label]. */
export function select(choices, value, properties = {}) {
  const menu = el("select", properties, ...choices.map(([value, label]) => el("option", { value }, label)));
  menu.value = value;
  return menu;
}

export function card(title, ...children) {
  return el("div.card", {}, el("h3", {}, title), ...children);
}

/** `kind` is bad, warning, asking or good. */
export function alertOf(kind, text, ...more) {
  return el(`div.alert.${kind}`, {}, el("p", {}, text), ...more);
}

export function table(caption, headings, rows) {
  const cells = (tag, texts) => el("tr", {}, ...texts.map((text) => el(tag, {}, text)));
  const whole = el("table", {}, el("thead", {}, cells("th", headings)), el("tbody", {}, ...rows.map((row) => cells("td", row))));
  return el("div.scrolls", { tabIndex: 0, role: "group", "aria-label": caption }, whole);
}

export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Where a slow request says that it is at work, and why it was refused. */
export function outcome() {
  const element = el("div.outcome", { "aria-live": "polite" });
  let busy = false;
  const show = (...parts) => {
    element.replaceChildren(...parts.filter(Boolean));
    if (element.hasChildNodes()) element.scrollIntoView({ block: "nearest" });
  };
  /** `work` may return what to show once it is done. */
  const attempt = async (doing, work) => {
    if (busy) return;
    busy = true;
    show(alertOf("asking", doing));
    try {
      show(...((await work()) ?? []));
    } catch (error) {
      show(alertOf("bad", error.message));
    }
    busy = false;
  };
  return { element, show, attempt };
}

/** A link cannot carry the key, so the file is fetched first. */
export async function download(path, name) {
  const href = URL.createObjectURL(await page.blob(path));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** An image that is ready to be shown. */
export async function fetchPicture(path, alt) {
  const picture = el("img", { src: URL.createObjectURL(await page.blob(path)), alt, draggable: false });
  await picture.decode().finally(() => URL.revokeObjectURL(picture.src));
  return picture;
}

export function fileButton(label, properties, take) {
  const input = el("input", { type: "file", hidden: true, ...properties });
  input.onchange = () => {
    const files = [...input.files];
    input.value = "";
    if (files.length) take(files);
  };
  return el("span.chooser", {}, button(label, () => input.click()), input);
}

/** The results that running the study would add to, or else the newest. */
export function usualResults(folders) {
  return folders.find((each) => each.same_shots) ?? folders[0];
}

/** Shown only when there is a choice. */
export function resultsMenu(folders, chosen, choose) {
  const label = (each) => (each.same_shots ? each.name : `${each.name} (other settings)`);
  const menu = select(folders.map((each) => [each.name, label(each)]), chosen.name, { id: "study-results" });
  menu.onchange = () => choose(menu.value);
  return folders.length > 1 && field("Results", menu);
}

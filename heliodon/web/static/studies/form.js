// Setting a study up. The server writes only what differs from the file.

import { button, el, setText } from "../dom.js";
import { page } from "../page.js";
import { modelFields } from "./models.js";
import { address, alertOf, card, field, outcome, select, tickBox } from "./parts.js";

const CAMERAS = {
  sim: "Simulated",
  prompt: "A phone or camera in my hand",
  gphoto2: "A camera on the host's USB",
  shutter: "A camera fired by the machine",
};
const UNITS = { "": "As the file says, or metres", m: "Metres", cm: "Centimetres", mm: "Millimetres", ft: "Feet", in: "Inches" };

export function formStep(open) {
  const { study } = open;
  const form = study ? study.form : open.offered.first_form;
  if (!form) return { element: el("p", {}, "This file must be mended in a text editor before it can be changed here.") };

  const controls = {};
  const text = (key, properties = {}) => (controls[key] = el("input", { type: "text", value: form.settings[key], maxLength: 100, autocomplete: "off", ...properties }));
  const menu = (key, choices, properties) => (controls[key] = select(Object.entries(choices), form.settings[key], properties));
  const tick = (key) => (controls[key] = el("input", { type: "checkbox", checked: form.settings[key] }));
  const lines = (values) => el("textarea", { value: values.join("\n"), rows: Math.min(values.length + 1, 8) });
  const step = { edited: false };
  const edited = () => {
    step.edited = true;
    showRelevant();
  };

  const place = placeFields(study, edited);
  const models = modelFields(open, form, edited);
  const [dates, times] = [lines(form.dates), lines(form.times)];
  const timeKind = select([["solar", "Solar time"], ["clock", "Clock time"]], form.by_clock ? "clock" : "solar");
  const isCommand = form.settings.kind === "command";
  controls.notes = el("textarea", { value: form.settings.notes, rows: 2, maxLength: 5000 });
  const summer = tickBox("Follow summer time", tick("summer_time"));
  const view = field("Simulated view", menu("view", { plan: "From above", oblique: "From the side" }));
  const north = field("North in the pictures", text("north_deg"), "Degrees clockwise from up. With it, the report draws a north arrow.");

  const cards = [
    card("What and where", field("Title", text("title", { maxLength: 200 })), field("Notes for the report", controls.notes), ...place.elements),
    card(
      "When",
      field("Dates", dates, "One on each line. A range works too: 21 Jan to 21 Jun every month."),
      field("Times", times, "One on each line, or: 09:00 to 15:00 every 30 min, or: sunrise+1h."),
      field("Kind of time", timeKind, "At solar noon the sun is highest. Clock time is that of the place."),
      summer,
      study?.more_moments && el("p.small", {}, "The file lists further moments, which are kept."),
    ),
    card(
      "Model",
      models.element,
      field("Scale", text("scale", { placeholder: "Fit the table" }), "Such as 1:100. Give that of your real model."),
      el(
        "details",
        {},
        el("summary", {}, "How to read the model"),
        field("Units", menu("units", UNITS)),
        field("Up axis", menu("up", { auto: "As the file says, or z", z: "z", y: "y" })),
        field("Glass", menu("glass", { "": "Not said: opaque", opaque: "Opaque", clear: "Clear" })),
        field("Bearing", text("bearing_deg"), "Where the model's own north points, in degrees clockwise from true north."),
        field("Ground", text("ground", { placeholder: "Find it" }), "The height in the model's file that lies on the table."),
      ),
    ),
    card(
      "Camera and light",
      field("Camera", menu("kind", isCommand ? { command: "A command on the host" } : CAMERAS, { disabled: isCommand }), isCommand && "It can be changed only in the study's file."),
      view,
      north,
      tickBox("The model stands on the placement sheet", tick("sheet"), "The sun is then measured in the photographs. Print the sheet under Camera."),
      field("Exposures for each shot", text("exposures", { inputMode: "numeric" }), "More than one, such as 16, are combined to make the light parallel."),
      el(
        "details",
        {},
        el("summary", {}, "Figures for marked areas"),
        field("Period", text("period"), "Such as 09:00 to 15:00."),
        field("Share in sun, %", text("share_percent"), "The report counts the hours for which this share of an area is in sun."),
        field("Hours of sun", text("hours"), "It also gives the share that gets this many hours."),
      ),
    ),
  ];

  function showRelevant() {
    summer.hidden = timeKind.value !== "clock";
    north.hidden = !(view.hidden = controls.kind.value !== "sim");
  }
  showRelevant();

  const result = outcome();
  const save = () =>
    result.attempt("Checking and saving…", async () => {
      const read = (control) => (control.type === "checkbox" ? control.checked : control.value);
      const filled = {
        settings: Object.fromEntries(Object.entries(controls).map(([key, control]) => [key, read(control)])),
        dates: dates.value.split("\n"),
        times: times.value.split("\n"),
        by_clock: timeKind.value === "clock",
        site: place.read(),
        ...models.read(),
      };
      if (study) await page.post(open.at("study"), { revision: open.study.revision, form: filled });
      const { name } = study ?? (await page.post("/ui/studies", filled));
      await open.saved(name, [alertOf("good", `Saved as ${name}.`)]);
    });
  const saving = el("div.saving", {}, button("Save and see the plan", save, { className: "primary" }), result.element);
  step.element = el("div.stack", { oninput: edited }, el("div.columns", {}, ...cards), saving);
  return step;
}

function placeFields(study, edited) {
  const box = el("input", { type: "text", maxLength: 60, autocomplete: "off", placeholder: "Find a town" });
  const found = el("div.list");
  const chosen = el("p.chosen", { "aria-live": "polite" }, study?.site);
  let site = null;
  const take = (given, words) => {
    site = given;
    setText(chosen, words);
    box.value = "";
    found.replaceChildren();
  };
  const takeRemote = () => {
    const { lat, lon, tz, place, words } = page.state.sun;
    take({ lat, lon, tz, place }, place ? `${place} (${words.latitude})` : words.latitude);
  };
  if (!study) takeRemote();
  box.oninput = async () => {
    const typed = box.value;
    const towns = await page.get(address("places", { typed })).catch(() => []);
    if (typed !== box.value) return;
    const choice = (town) => button(town.place, () => (take(town, town.place), box.focus()));
    found.replaceChildren(...towns.map(choice));
  };
  return {
    elements: [
      field("Place", box, "A town, or coordinates such as 51.5, -0.12."),
      found,
      chosen,
      button("Take the remote's place", () => (takeRemote(), edited())),
    ],
    // What is typed counts, or a study would quietly stay at the place before.
    read: () => (box.value.trim() ? { place: box.value } : site),
  };
}

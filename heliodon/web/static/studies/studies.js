// The Studies view: the list of studies, and the steps of the one that is open.
// A step is made from `open`, and gives { element }, with `update` and `leave` if it needs them.

import { button, el, onChange, setText } from "../dom.js";
import { page } from "../page.js";
import { areasStep } from "./areas.js";
import { cameraStep } from "./camera.js";
import { formStep } from "./form.js";
import { address, alertOf } from "./parts.js";
import { photographsStep } from "./photographs.js";
import { resultsStep } from "./results.js";
import { runStep } from "./run.js";

const STEPS = {
  form: ["Set up", keptForm],
  areas: ["Areas", areasStep],
  camera: ["Camera", cameraStep],
  run: ["Plan and run", runStep],
  photographs: ["Photographs", photographsStep],
  results: ["Results", resultsStep],
};
const INTRODUCTION = "A study photographs a model at a list of dates and times, and writes a report.";

const list = el("div.list");
const heading = el("h2");
const steps = el("div.steps", { role: "group", "aria-label": "Steps" });
const news = el("div", { "aria-live": "polite" });
const panel = el("div.step", { tabIndex: -1 });
const body = el("div.study", {}, el("div.title", {}, button("‹ All studies", close, { className: "back" }), heading), steps, news, panel);
const root = el("div.wide.studies.for-teacher");
const forms = new Map();
let stepName, step, loads = 0, runLoads = 0;

const open = {
  /** The server's overview, or null for a study that is not saved yet. */
  study: null,
  /** What the server offers: studies, models and a first form. */
  offered: null,
  /** The server's latest run, of this study or another. */
  run: null,
  /** The name of the results that were chosen, if any were. */
  results: null,
  at: (path, query = {}) => address(path, { study: open.study.name, ...query }),
  get unsaved() {
    return Boolean(forms.get(open.study?.name)?.edited);
  },
  show,
  load,
  async saved(name, notes) {
    forms.delete(open.study?.name);
    await Promise.all([loadList(), load(name, "run", notes)]);
  },
};

export function mountStudies(element) {
  const shelf = el("div.card.shelf", {}, el("h2", {}, "Studies"), el("p.small", {}, INTRODUCTION), list, button("New study", begin, { className: "primary" }));
  root.append(shelf, body);
  element.append(root);
  const showView = onChange((shown) => {
    if (shown) loadList();
    else step?.leave?.();
  });
  const followRun = onChange((frame) => frame && loadRun());
  page.subscribe((state) => {
    const shown = page.view === "studies" && page.you.is_teacher && !page.lost;
    showView(shown);
    followRun(shown && state.studies);
    if (shown) step?.update?.(state);
  });
}

async function loadList() {
  try {
    open.offered = await page.get("/ui/studies");
  } catch (error) {
    return list.replaceChildren(alertOf("bad", error.message));
  }
  const entry = ({ name, title }) =>
    el("button", { type: "button", name, onclick: () => load(name) }, el("strong", {}, title), el("span.small", {}, name));
  const focused = list.contains(document.activeElement) && document.activeElement.name;
  list.replaceChildren(...open.offered.studies.map(entry));
  if (!list.hasChildNodes()) list.append(el("p", {}, "There are none in this folder yet."));
  [...list.children].find((each) => each.name === focused)?.focus();
  markOpen();
}

async function loadRun() {
  const own = ++runLoads;
  const run = await page.get("/ui/study/run").catch(() => open.run);
  if (own !== runLoads) return;
  const ended = run && run.stage !== "running" && JSON.stringify(run) !== JSON.stringify(open.run);
  open.run = run;
  // These two steps may hold something half done, so they are left as they stand.
  if (ended && run.study === open.study?.name) await load(run.study, ["form", "areas"].includes(stepName) ? null : stepName);
  step?.update?.(page.state);
}

/** With `next` left out, it opens at the step that suits the study. With null, the step stays. */
async function load(name, next, notes = []) {
  const own = ++loads;
  body.ariaBusy = "true";
  const study = await page.get(address("study", { study: name })).catch((error) => ({ name, title: name, problem: error.message, results: [], areas: [] }));
  if (own !== loads) return;
  body.ariaBusy = null;
  if (name !== open.study?.name || next === "run") open.results = null;
  open.study = study;
  const running = open.run?.study === name && open.run.stage === "running";
  if (next !== null) show(next ?? (study.results.length && !running ? "results" : "run"), notes);
  if (next === undefined) panel.focus({ preventScroll: true });
}

function begin() {
  if (!open.offered) return;
  loads++;
  body.ariaBusy = open.study = null;
  show("form");
  panel.querySelector("input").focus();
}

function close() {
  step?.leave?.();
  root.classList.remove("open");
  root.querySelector(".shelf button").focus();
}

function show(name, notes = []) {
  const { study } = open;
  const focused = body.contains(document.activeElement) && document.activeElement;
  step?.leave?.();
  [stepName, step] = [name, STEPS[name][1](open)];
  root.classList.add("open");
  setText(heading, study ? study.title : "New study");
  const uploads = study?.plan?.keeps_photographs || study?.results.some((each) => each.keeps_photographs);
  const offered = study ? Object.keys(STEPS).filter((each) => each !== "photographs" || uploads) : [];
  const tab = (each) => button(STEPS[each][0], () => show(each), { id: `step-${each}`, ariaPressed: String(each === name) });
  steps.replaceChildren(...offered.map(tab));
  const unsaved = name !== "form" && open.unsaved && alertOf("warning", "Set up has changes that are not saved, so they are not shown here.");
  news.replaceChildren(...[study?.problem && alertOf("bad", study.problem), unsaved, ...notes].filter(Boolean));
  panel.replaceChildren(step.element);
  step.update?.(page.state);
  markOpen();
  if (focused) (document.getElementById(focused.id) ?? panel).focus({ preventScroll: true });
  if (!focused || !document.getElementById(focused.id)) root.scrollIntoView({ block: "start" });
}

function markOpen() {
  for (const entry of list.children) entry.ariaCurrent = entry.name && entry.name === open.study?.name ? "true" : null;
}

/** What was typed is kept while other steps are looked at, unless the file has changed under it. */
function keptForm() {
  const name = open.study?.name;
  const basis = JSON.stringify([open.study?.form, open.study?.site]);
  const kept = forms.get(name);
  if (!(kept?.edited && kept.basis === basis)) forms.set(name, Object.assign(formStep(open), { basis }));
  return forms.get(name);
}

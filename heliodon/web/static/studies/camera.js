// Framing the model through the study's own camera, and printing the sheet that it stands on.

import { button, el, onChange, setText } from "../dom.js";
import { page } from "../page.js";
import { alertOf, card, download, fetchPicture, field, outcome, select } from "./parts.js";

const POLL_MS = 600;
const LONGEST_MS = 5 * 60_000; // each still wears a real camera's shutter
const PAPERS = { a4: "A4, tiled", a3: "A3, tiled", letter: "Letter, tiled", tabloid: "Tabloid, tiled", single: "One large page" };

export function cameraStep(open) {
  const { plan, form } = open.study;
  if (!plan) return { element: el("p", {}, "The camera can be watched once that is mended.") };
  const light = button("Move to the study's highest sun", () => page.send("/ui/sun", plan.highest_sun), { disabled: !plan.highest_sun });
  const side = el("div.stack", {}, card("Light", el("p", {}, "Set the camera's exposure and focus by hand, under the brightest light that it will meet."), light), form.settings.sheet && sheetCard(open));
  if (plan.keeps_photographs) {
    const text = "This camera keeps its photographs, so frame the model on its own screen. Fix it in place, and leave it there for the whole run.";
    return { element: el("div.picture-and-side", {}, card("Frame the model", el("p", {}, text)), side) };
  }

  const screen = el("div.screen.dim");
  const reading = el("p", { role: "status" }, "The camera is off.");
  const said = el("div", { "aria-live": "polite" });
  const say = onChange((alerts) => said.replaceChildren(...alerts.map((each) => alertOf(...each))));
  const toggle = button("Watch the camera", () => (watching ? leave() : watch()), { className: "primary" });
  let watching = null;

  async function watch() {
    const own = (watching = { since: performance.now(), count: 0 });
    setText(toggle, "Switch the camera off");
    try {
      for (let begin = true; watching === own; begin = false) {
        if (performance.now() - own.since > LONGEST_MS || document.hidden) return leave();
        const { live, count, simulated, warnings } = await page.post(open.at("study/watch"), { begin });
        const still = count > own.count && (await fetchPicture("/ui/study/still", "What the camera sees"));
        if (watching !== own) return;
        if (still) screen.replaceChildren(still, ...(simulated ? [el("span.pill.tag", {}, "Simulated")] : []));
        own.count = count;
        screen.classList.toggle("dim", !live || !count);
        setText(reading, !live ? "Paused while the machine is busy." : count ? "Live. No still is kept." : "Waiting for the camera…");
        say(warnings.map((text) => ["warning", text]));
        await new Promise((done) => setTimeout(done, POLL_MS));
      }
    } catch (error) {
      if (watching !== own) return;
      leave();
      say([["bad", error.message]]);
    }
  }

  function leave() {
    if (!watching) return;
    watching = null;
    page.post("/ui/study/stop-watching").catch(() => {}); // it lets go by itself too
    screen.classList.add("dim");
    setText(toggle, "Watch the camera");
    setText(reading, "The camera is off.");
  }

  const viewing = el("div.card", {}, el("div.beside", {}, reading, toggle), said, screen);
  return { element: el("div.picture-and-side", {}, viewing, side), leave };
}

function sheetCard(open) {
  const paper = select(Object.entries(PAPERS), "a4");
  const result = outcome();
  const name = open.study.name.replace(/\.toml$/i, "-sheet.pdf");
  const get = () => result.attempt("Drawing the sheet…", () => download(open.at("study/sheet", { paper: paper.value }), name));
  return card(
    "Placement sheet",
    el("p", {}, "Print it in colour at 100%, and check its ruler. It says where the camera goes."),
    el("div.beside", {}, field("Paper", paper), button("Download the sheet", get)),
    result.element,
  );
}

// The remote: the sun, playing and lessons, then the machine's own controls.

import { button, el, onChange, setText } from "./dom.js";
import { mountMachine } from "./machine.js";
import { page } from "./page.js";
import { sunControls } from "./sun.js";

export function mountRemote(element) {
  const watching = el("p.watching", {}, "You are watching. Anybody can press STOP.");
  element.append(watching, lessonCard(), sunControls(), playControls(), lessonMenu());
  mountMachine(element);
  page.subscribe(() => {
    watching.hidden = page.you.is_teacher || page.you.may_drive;
    for (const group of element.querySelectorAll("fieldset")) {
      const usable = group.id === "sun" ? page.mayChoose : page.mayChoose && !page.previewing;
      group.disabled = !usable;
      group.classList.toggle("not-yours", !watching.hidden && !usable);
    }
  });
}

function playControls() {
  const play = (body) => () => page.send("/ui/play", body);
  const kinds = Object.entries({ day: "A day", year: "A year", latitudes: "Pole to pole" }).map(
    ([kind, label]) => button(`▶\ufe0e ${label}`, play({ kind }), { "aria-label": `Play ${label.toLowerCase()}` }),
  );
  const pause = button("Pause", () => play({ paused: !page.state.demo.paused })());
  const loop = button("Loop", () => play({ loop: !page.state.demo.loop })());
  const speed = el("output.speed", { "aria-label": "Speed" });
  const playing = el("div.row", {}, pause, button("Slower", play({ faster: -1 })), speed, button("Faster", play({ faster: 1 })), loop);
  page.subscribe(({ demo }) => {
    playing.hidden = !demo;
    setText(pause, demo?.paused ? "Go on" : "Pause");
    setText(speed, `×${demo?.speed ?? 1}`);
    loop.ariaPressed = String(Boolean(demo?.loop));
  });
  return el("fieldset.card", {}, el("legend", {}, "Play"), el("div.row", {}, ...kinds), playing);
}

function lessonMenu() {
  const list = el("div.list");
  const fill = async () => {
    const lessons = await page.get("/ui/lessons").catch(() => []);
    const open = (name) => async () => {
      if (!(await page.send("/ui/lesson", { name }))) return;
      menu.open = false;
      document.getElementById("lesson").focus();
    };
    list.replaceChildren(...lessons.map(({ name, title }) => button(title, open(name))));
  };
  const menu = el("details", { ontoggle: () => menu.open && fill() }, el("summary", {}, "Lessons"), list);
  return el("fieldset.card", { "aria-label": "Lessons" }, menu);
}

function lessonCard() {
  const [title, text, question] = [el("h2"), el("p"), el("p.question")];
  const back = button("Back", () => page.send("/ui/page", { by: -1 }));
  const next = button("Next", () => page.send("/ui/page", { by: 1 }), { className: "primary" });
  const leave = button("Leave", () => page.send("/ui/lesson", { name: null }));
  const turning = el("fieldset.row", { "aria-label": "Lesson pages" }, back, next, leave);
  const card = el("div", { id: "lesson", tabIndex: -1 }, title, text, question, turning);
  const show = onChange((lesson) => {
    card.className = lesson ? "card" : "none";
    if (!lesson) return;
    setText(title, `${lesson.title} · ${lesson.page} of ${lesson.pages}`);
    setText(text, lesson.text);
    setText(question, lesson.question);
    setText(next, lesson.question ? "Show the answer" : "Next");
    back.disabled = lesson.page === 1;
    next.disabled = lesson.page === lesson.pages;
  });
  page.subscribe((state) => show(state.lesson));
  // A presenter's clicker sends these keys.
  addEventListener("keydown", (event) => {
    const by = { PageDown: 1, PageUp: -1 }[event.key];
    if (!by || !page.state?.lesson || !page.you.may_drive || event.target.matches("input")) return;
    event.preventDefault();
    page.send("/ui/page", { by });
  });
  return card;
}

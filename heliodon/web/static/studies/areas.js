// Marking areas on a plan with north up. Points are millimetres east and north on the table.

import { button, el, setText } from "../dom.js";
import { page } from "../page.js";
import { alertOf, card, counted, fetchPicture, field, outcome, select } from "./parts.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = "Or focus the plan: arrows move the cross, Shift makes the steps fine, Enter adds a corner, and Backspace takes one back.";

export function areasStep(open) {
  const { study } = open;
  const result = outcome();
  const remove = (name, index) =>
    result.attempt("Removing…", async () => {
      await page.post(open.at("study/remove-area"), { revision: open.study.revision, index });
      await open.load(study.name, "areas", [alertOf("good", `Removed ${name}.`)]);
    });
  const entry = (name, index) =>
    el("li.beside", {}, el("span", {}, name), button("Remove", () => remove(name, index), { ariaLabel: `Remove ${name}` }));
  const marked = card("Marked areas", study.areas.length ? el("ul.stack", {}, ...study.areas.map(entry)) : el("p", {}, "None yet. The report says how much sun each area gets."));
  if (!study.plan) return { element: el("div.stack", {}, marked, result.element) };

  const { drawing, warnings } = study.plan;
  const plan = planOf(drawing);
  const name = el("input", { type: "text", id: "area-name", maxLength: 60, placeholder: "Garden", autocomplete: "off" });
  const save = () =>
    result.attempt("Checking and saving…", async () => {
      if (plan.corners.length < 3) throw new Error("Mark at least three corners on the plan first.");
      await page.post(open.at("study/add-area"), { revision: study.revision, name: name.value, corners_mm: plan.corners });
      await open.load(study.name, "areas", [alertOf("good", `Saved ${name.value}.`)]);
    });
  name.onkeydown = (event) => event.key === "Enter" && save();

  const variant = select(drawing.models.map((each, index) => [index, each]), drawing.models.length - 1);
  variant.onchange = async () => {
    const index = variant.value;
    try {
      const picture = await fetchPicture(open.at("study/drawing", { variant: index }), "The model from above");
      if (index === variant.value) plan.ground.replaceChildren(picture);
    } catch (error) {
      result.show(alertOf("bad", error.message));
    }
  };
  if (drawing.models.length) variant.onchange();

  const needsSheet = !drawing.models.length && !study.form.settings.sheet;
  const adding = card(
    "Mark an area",
    needsSheet && alertOf("warning", "With no 3D model, the sun is measured on the placement sheet. Tick it under Set up first."),
    el("p", {}, "Click its corners in turn, on the ground."),
    el("p.small", { id: "plan-keys" }, KEYS),
    plan.reading,
    field("Name of the area", name),
    el("div.row", {}, button("Take back a corner", plan.undo), button("Save the area", save, { className: "primary" })),
    result.element,
  );
  const side = el("div.stack", {}, adding, drawing.models.length > 1 && el("div.card", {}, field("Variant on the plan", variant)), marked, ...warnings.map((text) => alertOf("warning", text)));
  const figure = el("div.card", {}, plan.element, plan.caption);
  return { element: el("div.picture-and-side", {}, figure, side) };
}

function planOf({ half_mm, scale, models, outlines_mm }) {
  // A card model is measured with a ruler, and a 3D model is known by its full size.
  const [unit, mmEach] = models.length ? ["m", 1000 / scale] : ["mm", 1];
  const square = roundStep(half_mm / 5 / mmEach);
  const [squareMm, corners] = [square * mmEach, []];
  const percent = ([east, north]) => [50 + (50 * east) / half_mm, 50 - (50 * north) / half_mm];
  const points = (shape) => shape.map(percent).join(" ");
  let cursor = [0, 0];

  const grid = [];
  for (let n = -Math.floor(half_mm / squareMm); n * squareMm <= half_mm; n++) {
    const [at] = percent([n * squareMm, 0]);
    grid.push(svg("path", { class: n ? "grid" : "grid middle", d: `M${at} 0V100M0 ${at}H100` }));
  }
  const saved = Object.entries(outlines_mm).flatMap(([name, shape]) => {
    const [x, y] = percent([0, 1].map((axis) => shape.reduce((sum, corner) => sum + corner[axis], 0) / shape.length));
    return [svg("polygon", { class: "saved", points: points(shape) }), svg("text", { x, y }, name)];
  });
  const [draft, cross] = [svg("g", { class: "draft" }), svg("path", { class: "cross" })];
  const marks = svg("svg", { viewBox: "0 0 100 100", "aria-hidden": true }, ...grid, ...saved, svg("text", { x: 94, y: 5 }, "↑ N"), draft, cross);
  const ground = el("div");
  const element = el("div.plan", { tabIndex: 0, role: "application", "aria-label": "Plan", "aria-describedby": "plan-keys" }, ground, marks);
  const reading = el("p.chosen", { "aria-live": "polite" });

  function show() {
    const dots = corners.map(percent).map(([cx, cy]) => svg("circle", { cx, cy, r: 0.8 }));
    draft.replaceChildren(svg("polygon", { points: points(corners) }), ...dots);
    const [x, y] = percent(cursor);
    cross.setAttribute("d", `M${x - 3} ${y}h6M${x} ${y - 3}v6`);
    const along = (mm, less, more) => `${Number(Math.abs(mm / mmEach).toPrecision(3))} ${unit} ${mm < 0 ? less : more}`;
    setText(reading, `${counted(corners.length, "corner")}. ${along(cursor[0], "west", "east")}, ${along(cursor[1], "south", "north")} of the centre.`);
  }
  function add() {
    if (String(corners.at(-1)) !== String(cursor) && String(corners[0]) !== String(cursor)) corners.push(cursor);
    show();
  }
  function undo() {
    corners.pop();
    show();
  }
  element.onclick = ({ clientX, clientY }) => {
    const { left, top, width, height } = marks.getBoundingClientRect();
    cursor = [(2 * (clientX - left)) / width - 1, 1 - (2 * (clientY - top)) / height].map((share) => share * half_mm);
    add();
  };
  element.onkeydown = (event) => {
    const arrow = ARROWS[event.key];
    const stepMm = squareMm / (event.shiftKey ? 20 : 2);
    if (arrow) {
      const moved = cursor.map((mm, axis) => (arrow[axis] ? (Math.round(mm / stepMm) + arrow[axis]) * stepMm : mm));
      if (moved.every((mm) => Math.abs(mm) <= half_mm)) cursor = moved;
      show();
    } else if (event.key === "Enter" || event.key === " ") add();
    else if (event.key === "Backspace") undo();
    else return;
    event.preventDefault();
  };
  show();
  const words = `${models.length ? "The model" : "The table"} from above, with true north up. The squares are ${square} ${unit}${models.length ? " at full size" : ""}.`;
  return { element, ground, reading, corners, undo, caption: el("p.small", {}, words) };
}

/** The largest of 1, 2 and 5 times a power of ten that is no more than `most`. */
function roundStep(most) {
  const decade = 10 ** Math.floor(Math.log10(most));
  return Number((decade * ([5, 2].find((each) => each * decade <= most) ?? 1)).toPrecision(1));
}

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

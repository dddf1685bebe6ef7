// Uploading a phone's photographs, and matching them to the shots.

import { button, el } from "../dom.js";
import { page } from "../page.js";
import { isTooLarge, LARGEST_MB } from "../uploads.js";
import { alertOf, card, counted, fileButton, outcome, resultsMenu, tickBox, usualResults } from "./parts.js";

const OPTIONS = {
  in_order: ["In order", "I have looked, and there is exactly one photograph for each shot."],
  retake: ["Retake", "Give up on shots with no photograph, so that the next run takes them again."],
  redo: ["Redo", "Match every shot afresh. The earlier photographs are set aside."],
};
const MOST_REFUSALS = 5;

export function photographsStep(open) {
  const folders = open.study.results.filter((each) => each.keeps_photographs);
  const results = folders.find((each) => each.name === open.results) ?? usualResults(folders);
  if (!results) return { element: el("p", {}, "Run the study first. It will ask for each photograph.") };
  const at = (path, query) => open.at(path, { results: results.name, ...query });
  const [uploading, matching] = [outcome(), outcome()];
  const uploaded = el("div.stack", { tabIndex: -1 });
  let isUploading = false;

  async function showUploaded() {
    const names = await page.get(at("study/photographs"));
    const leaveOut = (names) => () =>
      uploading.attempt("Leaving out…", async () => {
        await page.post(at("study/leave-out"), { names });
        await showUploaded();
        uploaded.focus();
      });
    const entry = (name) => {
      const [, short] = name.split("/");
      return el("li.beside", {}, el("span", {}, short), button("Leave out", leaveOut([name]), { ariaLabel: `Leave out ${short}` }));
    };
    const all = el("details", { open: uploaded.firstChild?.open }, el("summary", {}, `${counted(names.length, "file")} uploaded`), el("ul.stack", {}, ...names.map(entry)), button("Leave out all", leaveOut(null)));
    uploaded.replaceChildren(names.length ? all : el("p.small", {}, "Nothing is uploaded yet."));
  }

  const upload = (files) =>
    uploading.attempt("Uploading…", async () => {
      const refusals = [];
      isUploading = true;
      for (const [index, file] of files.entries()) {
        uploading.element.firstChild.firstChild.textContent = `Uploading ${index + 1} of ${files.length}…`;
        if (isTooLarge(file)) refusals.push(`${file.name} is over the limit of ${LARGEST_MB} MB.`);
        else await page.upload(at("upload/study-photograph", { name: file.name }), file).catch((error) => refusals.push(error.message));
      }
      isUploading = false;
      await showUploaded();
      const summary = alertOf(refusals.length ? "warning" : "good", `${files.length - refusals.length} of ${counted(files.length, "file")} arrived.`);
      return [summary, ...[...new Set(refusals)].slice(0, MOST_REFUSALS).map((text) => alertOf("bad", text))];
    });

  const boxes = Object.fromEntries(Object.keys(OPTIONS).map((key) => [key, el("input", { type: "checkbox" })]));
  const match = () =>
    matching.attempt("Matching, and writing the report…", async () => {
      if (isUploading) throw new Error("Wait until the photographs have all arrived.");
      const options = Object.fromEntries(Object.entries(boxes).map(([key, box]) => [key, box.checked]));
      const { name } = open.study;
      const { notes, warnings } = await page.post(at("study/match"), options);
      if (open.study?.name !== name) return;
      open.results = results.name;
      const done = alertOf("asking", notes.join(" "), button("See the results", () => open.show("results")));
      await open.load(name, "photographs", [done, ...warnings.map((text) => alertOf("warning", text))]);
    });

  showUploaded().catch((error) => uploading.show(alertOf("bad", error.message)));
  const choose = (name) => {
    open.results = name;
    open.show("photographs");
  };
  const element = el(
    "div.halves",
    {},
    card(
      "Upload",
      resultsMenu(folders, results, choose),
      el("p", {}, "Choose the camera's own files, since messaging apps remove the times. Test shots can stay among them."),
      fileButton("Choose photographs…", { multiple: true }, upload),
      uploading.element,
      uploaded,
    ),
    card(
      "Match",
      el("p", {}, `${results.taken - results.waiting} of ${counted(results.taken, "shot")} matched. Photographs are recognised by the times recorded in them.`),
      ...Object.entries(OPTIONS).map(([key, [label, hint]]) => tickBox(label, boxes[key], hint)),
      button("Match the photographs", match, { className: "primary" }),
      matching.element,
    ),
  );
  return { element };
}

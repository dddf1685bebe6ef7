// The plan, and running it.

import { button, el, onChange, setText } from "../dom.js";
import { page } from "../page.js";
import { alertOf, card, counted, table } from "./parts.js";

export function runStep(open) {
  const { study } = open;
  const { plan } = study;
  if (!plan) return { element: el("p", {}, "There is no plan until that is mended.") };
  const results = study.results.find((each) => each.same_shots);
  const left = plan.shot_count - (results ? results.taken - results.doubtful : 0);
  const label = !results?.taken ? "Run the study" : left > 0 ? `Go on: ${counted(left, "shot")} left` : "Check the shots and remake the report";
  const start = button(label, () => page.send(open.at("study/run"), { revision: study.revision }), { id: "run-study", className: "primary" });
  const bar = el("progress", { "aria-label": "Progress" });
  const doing = el("p");
  const said = el("div.stack", { "aria-live": "polite" });

  const showRun = onChange((run) => {
    const ended = run?.stage !== "running";
    const waiting = ended && results?.waiting && alertOf("asking", `Photographs are awaited for ${counted(results.waiting, "shot")}.`, button("Upload them", () => open.show("photographs")));
    const stages = {
      done: () => !waiting && results && alertOf(left > 0 ? "warning" : "good", `${results.taken} of ${counted(plan.shot_count, "shot")} taken.`, button("See the results", () => open.show("results"))),
      stopped: () => alertOf("warning", "The run was stopped. The shots that it took are kept."),
      failed: () => alertOf("bad", run.problem),
    };
    const parts = [
      stages[run?.stage]?.(),
      waiting,
      ended && results?.doubtful && alertOf("bad", `The machine lost steps, which makes ${counted(results.doubtful, "shot")} doubtful. The next run retakes them.`),
      ...(run?.warnings ?? []).filter((text) => !plan.warnings.includes(text)).map((text) => alertOf("warning", text)),
      ...(run?.notes ?? []).filter((text) => !plan.notes.includes(text)).map((text) => el("p.small", {}, text)),
    ];
    said.replaceChildren(...parts.filter(Boolean));
  });

  function update({ progress, studies }) {
    const run = open.run?.study === study.name && open.run;
    const running = run && studies.stage === "running";
    start.disabled = Boolean(progress) || !plan.shot_count || open.unsaved;
    bar.hidden = !(running && progress);
    if (progress) Object.assign(bar, { max: progress.total, value: progress.done });
    const busy = progress && (running ? `${progress.task}: ${progress.done} of ${progress.total}. It goes on if you close this page. STOP ends it.` : "The machine is busy with other photographs.");
    const idle = plan.shot_count ? "The machine will move. Stand clear of it." : "No shot can be taken. Choose other times.";
    setText(doing, busy || idle);
    showRun(run && (run.stage === "running" || run.revision === study.revision || run.stage === "failed") ? run : null);
  }

  const facts = el("dl.fields", {}, ...plan.facts.flatMap(([name, text]) => [el("dt", {}, name), el("dd", {}, text)]));
  const before = card("The plan", ...plan.warnings.map((text) => alertOf("warning", text)), facts, ...plan.notes.map((text) => el("p", {}, text)));
  const elsewhere = !results && study.results.length > 0 && el("p.small", {}, "Earlier results were taken with other settings. They are kept, and these go into a new folder.");
  const listed = (title, headings, rows, count) =>
    count > 0 && card(title, table(title, headings, rows), count > rows.length && el("p.small", {}, `Only the first ${rows.length} are listed.`));
  const element = el(
    "div.halves",
    {},
    el("div.stack", {}, before, card("Run", doing, bar, start, elsewhere, said)),
    el(
      "div.stack",
      {},
      listed(`${counted(plan.skipped_count, "time")} left out`, ["When", "Why"], plan.skipped, plan.skipped_count),
      listed(`${counted(plan.shot_count, "shot")}, in the order of taking`, ["Shot", "Altitude", "Azimuth"], plan.shots, plan.shot_count),
    ),
  );
  return { element, update };
}

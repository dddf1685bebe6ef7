// Starts the page. The stop is wired first, and the heavy parts load after it.

import { mountAlerts } from "./alerts.js";
import { mountApi } from "./api.js";
import { mountClass, mountProjector } from "./classroom.js";
import { setText } from "./dom.js";
import { linkedChoice } from "./links.js";
import { connect, page } from "./page.js";
import { mountRemote } from "./remote.js";

const VIEWS = ["twin", "projector", "class", "studies", "api"];
const byId = (id) => document.getElementById(id);

// On pressing, since a finger that slides off the button would make no click.
byId("stop").addEventListener("pointerdown", () => page.stop());
byId("stop").addEventListener("click", (event) => event.detail || page.stop());
addEventListener("keydown", (event) => event.key === "Escape" && !event.repeat && page.stop(), true);

let focused; // a page that is out of touch loses the focus, and gets it back
document.addEventListener("link", () => {
  document.body.classList.toggle("stale", Boolean(page.lost));
  document.body.classList.toggle("teacher", Boolean(page.you?.is_teacher));
  const main = document.querySelector("main");
  if (main.inert !== Boolean(page.lost)) {
    if (page.lost) focused = document.activeElement;
    main.inert = Boolean(page.lost);
    if (!page.lost && document.activeElement === document.body) focused?.focus({ preventScroll: true });
  }
  setText(byId("link-lost"), page.lost && [page.lost, page.problem].filter(Boolean).join(" "));
});

function showView() {
  const view = VIEWS.find((name) => location.hash === `#${name}`) ?? "twin";
  document.body.dataset.view = view;
  for (const link of document.querySelectorAll("nav a")) {
    link.ariaCurrent = link.hash === `#${view}` ? "page" : null;
  }
  page.setView(view);
  scrollTo(0, 0);
}
addEventListener("hashchange", showView);
showView();

mountAlerts(byId("alerts"), byId("machine-state"));
mountRemote(byId("remote"));
mountProjector(byId("projector"));
mountClass(byId("class"));
mountApi(byId("api"));
connect();
const linked = linkedChoice();
if (linked) page.showPreview(linked);

import("./twin/twin.js").then(({ mountTwin }) => mountTwin(byId("stage")));
import("./studies/studies.js").then(({ mountStudies }) => mountStudies(byId("studies")));

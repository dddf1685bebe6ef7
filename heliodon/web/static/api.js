// The HTTP API's reference, drawn from /openapi.json so that it works offline.

import { button, el, onChange } from "./dom.js";
import { page } from "./page.js";

export function mountApi(element) {
  const load = onChange(async (showing) => {
    const schema = showing && (await page.get("/openapi.json").catch(() => null));
    if (schema) element.replaceChildren(introduction(schema), ...routes(schema));
  });
  page.subscribe(() => load(page.view === "api"));
}

function introduction(schema) {
  const save = () => {
    const href = URL.createObjectURL(new Blob([JSON.stringify(schema, null, 2)]));
    el("a", { href, download: "openapi.json" }).click();
  };
  const recipe = [
    `curl ${location.origin}/api/goto \\`,
    '  -H "Authorization: Bearer KEY" \\',
    '  -H "Content-Type: application/json" \\',
    `  -d '{"place": "Oslo", "date": "21 June", "hour": 15}'`,
  ];
  return el("div.card.wide", {}, el("h2", {}, "HTTP API"), prose("p", schema.info.description), el("pre", { tabIndex: 0 }, recipe.join("\n")), button("Save openapi.json", save));
}

function routes(schema) {
  return Object.entries(schema.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, route]) => {
      const body = route.requestBody?.content["application/json"].schema;
      const { properties = {} } = schema.components.schemas[body?.$ref?.split("/").pop()] ?? body ?? {};
      const fields = Object.entries(properties).flatMap(([name, { description }]) => [el("dt", {}, el("code", {}, name)), prose("dd", description)]);
      return el("div.card.wide", {}, el("h3", {}, `${method.toUpperCase()} ${path}`), prose("p", route.description), fields.length > 0 && el("dl.fields", {}, ...fields));
    }),
  );
}

/** Words between backticks are code. */
function prose(tag, text = "") {
  return el(tag, {}, ...text.split("`").map((part, index) => (index % 2 ? el("code", {}, part) : part)));
}

// The form's models and variants. A model is always one that the server has offered.

import { button, el } from "../dom.js";
import { page } from "../page.js";
import { isTooLarge, LARGEST_MB, MODEL_ENDINGS } from "../uploads.js";
import { address, alertOf, field, fileButton, outcome, select } from "./parts.js";

const MOST_VARIANTS = 6;
const BUNDLED = {
  house: "Example house",
  "house-site": "Example site",
  "crown-hall": "Crown Hall",
  post: "A post",
};

export function modelFields(open, form, edited) {
  const shared = { files: [...form.files] };
  const variants = form.variants.map((each) => ({ ...each }));
  const rows = el("div.stack");
  const result = outcome();
  const isListed = ({ files }) => files.length < 2 && files.every((each) => open.offered.models.includes(each));

  function chooser(entry, label, none, id) {
    if (!isListed(entry)) {
      const box = el("input", { type: "text", readOnly: true, value: entry.files.join(", ") });
      return field(label, box, "It was written into the study's file, and can be changed only there.");
    }
    const choices = open.offered.models.map((each) => [each, BUNDLED[each] ?? each.split("/").at(-1)]);
    const menu = select([["", none], ...choices], entry.files[0] ?? "", { id });
    menu.onchange = () => (entry.files = menu.value ? [menu.value] : []);
    const upload = fileButton("Upload…", { accept: MODEL_ENDINGS }, ([file]) =>
      result.attempt(`Reading ${file.name}…`, async () => {
        if (isTooLarge(file)) throw new Error(`${file.name} is over the limit of ${LARGEST_MB} MB. Simplify the model.`);
        const { model, warnings } = await page.upload(address("upload/study-model", { name: file.name }), file);
        open.offered.models.push(model);
        entry.files = [model];
        change(id);
        return warnings.map((text) => alertOf("warning", text));
      }),
    );
    upload.firstChild.ariaLabel = `Upload: ${label}`;
    return el("div.beside", {}, field(label, menu), upload);
  }

  function variantRow(entry, index) {
    const number = index + 1;
    const name = el("input", { type: "text", id: `variant-${number}`, value: entry.name, maxLength: 60 });
    name.oninput = () => (entry.name = name.value);
    const remove = () => {
      variants.splice(index, 1);
      change("add-variant");
    };
    return el(
      "div.variant",
      {},
      el("div.beside", {}, field(`Variant ${number}`, name), isListed(entry) && button("Remove", remove, { ariaLabel: `Remove variant ${number}` })),
      chooser(entry, `Model of variant ${number}`, "No 3D file", `model-${number}`),
    );
  }

  function add() {
    if (!variants.length) {
      // The one model becomes the proposal. The example has a site to compare it with.
      const files = isListed(shared) ? shared.files.splice(0) : [];
      variants.push({ name: "Existing", files: files[0] === "house" ? ["house-site"] : [] }, { name: "Proposed", files });
    } else {
      variants.push({ name: `Option ${variants.length + 1}`, files: [] });
    }
    change(`variant-${variants.length}`);
  }

  function show() {
    const [label, none] = variants.length ? ["Model that every variant has", "None"] : ["3D model", "None: a card model"];
    const adding = button(variants.length ? "Add a variant" : "Compare variants", add, { id: "add-variant", disabled: variants.length >= MOST_VARIANTS });
    rows.replaceChildren(chooser(shared, label, none, "model-0"), ...variants.map(variantRow), adding);
  }

  function change(focusId) {
    show();
    edited();
    document.getElementById(focusId)?.focus();
  }

  show();
  return { element: el("div.stack", {}, rows, result.element), read: () => ({ files: shared.files, variants }) };
}

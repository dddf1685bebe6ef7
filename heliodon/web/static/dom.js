// Building elements. Text always goes in as text, never as HTML.

/** el("button.wide", { onclick, type: "button" }, "Go"). Keys with a hyphen are attributes. */
export function el(tagAndClasses, properties = {}, ...children) {
  const [tag, ...classes] = tagAndClasses.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.filter((child) => child || child === 0));
  return element;
}

export function button(label, onclick, properties = {}) {
  return el("button", { type: "button", onclick, ...properties }, label);
}

/** An unchanged text is left alone, so that it is neither repainted nor read aloud again. */
export function setText(element, text) {
  if (element.textContent !== (text ?? "")) element.textContent = text ?? "";
}

/** Returns a function that calls `action` only when its argument differs from the last. */
export function onChange(action) {
  let last;
  return (value) => {
    const now = JSON.stringify(value ?? null);
    if (now === last) return;
    last = now;
    action(value);
  };
}

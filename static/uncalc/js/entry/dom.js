// Building elements. Text always goes in as text.

/** `element("td", {class: "x", onclick: f}, "text", child)`. False and null attributes and children are left out. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat(3).filter((child) => child !== false && child != null && child !== ""));
  return node;
}

export function button(label, onclick, attributes = {}) {
  return element("button", { type: "button", class: "btn btn-sm btn-outline-primary", onclick, ...attributes }, label);
}

/** Redraw, and put the focus and caret back in the element with the same id. */
export function keepingFocus(redraw) {
  const { id, selectionStart, selectionEnd } = document.activeElement ?? {};
  redraw();
  const again = id && document.getElementById(id);
  if (!again || again === document.activeElement) return;
  again.focus({ preventScroll: true });
  if (selectionStart != null) again.setSelectionRange?.(selectionStart, selectionEnd);
}

/** Replace the children only if `model` has changed, so that a button is not swapped under a click. */
export function show(node, model, children) {
  const drawn = JSON.stringify(model);
  if (node.drawn === drawn) return;
  node.drawn = drawn;
  keepingFocus(() => node.replaceChildren(...children().filter(Boolean)));
}

export function markInvalid(input, message) {
  input.classList.toggle("is-invalid", Boolean(message));
  if (message) input.setAttribute("aria-invalid", "true");
  else input.removeAttribute("aria-invalid");
}

// Helpers for making and updating DOM nodes. Whatever comes from the show is set as text, never as markup.
//
// The scripts in this folder have no imports, because panel.py joins them into one module.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

// Append a new HTML or SVG node to `parent`, and return it.
function addNode(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || (parent instanceof SVGElement && parent.tagName !== "foreignObject");
  const node = isSvg ? document.createElementNS(SVG_NAMESPACE, tag) : document.createElement(tag);
  setAttributes(node, attributes);
  node.textContent = text;
  return parent.appendChild(node);
}

function addButton(parent, text, onClick, attributes = {}) {
  const button = addNode(parent, "button", { type: "button", ...attributes }, text);
  button.addEventListener("click", onClick);
  return button;
}

function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
}

// Set a node's text only if it has changed, or a selection in it would be lost.
function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Return a function that takes a list of keys, and returns what `addItem` returned for each of them.
// It rebuilds the children of `parent` only when the keys change.
function makeKeyedList(parent, addItem) {
  let shownKeys = null;
  let items = [];
  return (keys) => {
    const newKeys = JSON.stringify(keys);
    if (newKeys !== shownKeys) {
      shownKeys = newKeys;
      parent.replaceChildren();
      items = keys.map(addItem);
    }
    return items;
  };
}

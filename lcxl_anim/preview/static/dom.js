// Making and updating nodes. Whatever comes from the show is set as text, never as markup.

function add(parent, tag, attributes = {}, text = "") {
  const isSvg = tag === "svg" || (parent instanceof SVGElement && parent.tagName !== "foreignObject");
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text; // or a selection in it would be lost
}

// Keeps one child of `parent` for each key, making them anew only when the keys change.
function makeKeyedList(parent, make) {
  let known = null;
  let items = [];
  return (keys) => {
    if (JSON.stringify(keys) !== known) {
      known = JSON.stringify(keys);
      parent.replaceChildren();
      items = keys.map(make);
    }
    return items;
  };
}

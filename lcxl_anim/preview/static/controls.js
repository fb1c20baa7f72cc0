// The show's own controls. Each function draws some, and returns a way to update them.

function addButton(parent, text, act, attributes = {}) {
  const button = add(parent, "button", { type: "button", ...attributes }, text);
  button.addEventListener("click", act);
  return button;
}

function addSlider(parent, name, slide) {
  const row = add(parent, "label");
  const title = add(row, "span", { title: name }, name);
  const place = add(title, "small");
  const slider = add(row, "input", { type: "range", min: 0, max: 1, step: "any", "aria-label": name });
  const output = add(row, "output");
  slider.addEventListener("input", () => slide(slider.valueAsNumber));
  return (position, text, control = "") => {
    if (!slider.matches(":active")) slider.value = position;
    setText(output, text);
    setText(place, control);
  };
}

function drawTime(parent, sendControl) {
  const row = add(parent, "div", { class: "lx-time" });
  const label = add(row, "label", { class: "lx-tempo" });
  const tempo = add(label, "input", { type: "number", min: 1, max: 1000, step: "any", "aria-label": "tempo" });
  add(label, "span", {}, "BPM");
  const [position, dots] = ["lx-position", "lx-dots"].map((name) => add(row, "span", { class: name }));
  const showDots = makeKeyedList(dots, () => add(dots, "i"));
  let isBeingTyped = false;
  tempo.addEventListener("input", () => (isBeingTyped = true));
  tempo.addEventListener("blur", () => (isBeingTyped = false));
  tempo.addEventListener("change", () => {
    if (tempo.value) sendControl("bpm", tempo.valueAsNumber);
    isBeingTyped = false;
  });
  return (state) => {
    if (!isBeingTyped && tempo.value !== state.bpm.toFixed(1)) tempo.value = state.bpm.toFixed(1);
    setText(position, `${state.running ? "▶" : "■"} ${state.position}`);
    const beats = [...Array(Math.min(Math.ceil(state.perBar), 16)).keys()];
    showDots(beats).forEach((dot, n) => dot.classList.toggle("lx-current", n === Math.floor(state.beat % state.perBar)));
  };
}

function drawSource(parent) {
  const row = add(parent, "div", { class: "lx-source" });
  const [words, meter] = [add(row, "span"), add(row, "meter", { "aria-label": "sound level" })];
  return (state) => {
    row.hidden = !state.source && state.level === null;
    setText(words, [state.source, state.level !== null && "Sound"].filter(Boolean).join(" · "));
    meter.hidden = state.level === null;
    meter.value = state.level ?? 0;
  };
}

function drawButtons(parent, sendControl) {
  const row = add(parent, "div", { class: "lx-buttons" });
  let shown = {};
  // A tap counts when the finger goes down. A click with no detail comes from the keyboard.
  for (const [text, name, title] of [["Tap", "tap", "Tap the tempo"], ["One", "downbeat", "The bar starts now"]]) {
    addButton(row, text, (event) => event.detail || sendControl(name), { title }).addEventListener("pointerdown", () => sendControl(name));
  }
  addButton(row, "Start", () => sendControl("start"), { title: "Play from the top" });
  const stop = addButton(row, "Stop", () => sendControl(shown.running ? "stop" : "resume"));
  const blackout = addButton(row, "Blackout", () => sendControl("blackout", !shown.blackout), { class: "lx-blackout" });
  return (state) => {
    shown = state;
    setText(stop, state.running ? "Stop" : "Resume");
    blackout.setAttribute("aria-pressed", state.blackout);
  };
}

function drawLayers(parent, send) {
  const row = add(parent, "div", { class: "lx-layers" });
  let hidden = [];
  const toggle = (layer) => send({ type: "hide", layer, value: !hidden.includes(layer) });
  const showChips = makeKeyedList(row, (layer) => addButton(row, layer, () => toggle(layer), { title: "Show or hide this layer" }));
  return (state) => {
    hidden = state.hidden;
    showChips(state.layers).forEach((chip, n) => chip.setAttribute("aria-pressed", !hidden.includes(state.layers[n])));
  };
}

function drawBrightness(parent, sendControl) {
  const show = addSlider(add(parent, "div", { class: "lx-sliders" }), "Brightness", (value) => sendControl("brightness", value));
  return (state) => show(state.brightness, `${Math.round(100 * state.brightness)}%`);
}

function drawParams(parent, send) {
  const rows = add(parent, "div", { class: "lx-sliders lx-params" });
  const showRows = makeKeyedList(rows, (name) => addSlider(rows, name, (position) => send({ type: "slide", name, position })));
  return (state) => showRows(state.params.map(([name]) => name)).forEach((show, n) => show(...state.params[n].slice(1)));
}

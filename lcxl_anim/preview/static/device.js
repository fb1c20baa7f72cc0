// A controller, drawn from its geometry. It reports what the mouse does to it.

const [UNLIT, LIFT] = [[36, 38, 43], 0.7]; // as in snapshot.py
const ARROWS = { up: "▲", down: "▼", left: "◀", right: "▶" };

function addBox(parent, [x, y, width, height, round], kind, corner = 1.6) {
  const rx = round ? width / 2 : Math.min(corner, height / 2);
  return add(parent, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx, class: kind });
}

function makePressable(node, report) {
  let isDown = false;
  const set = (down) => {
    if (down !== isDown) report("press", (isDown = down) ? 127 : 0);
  };
  node.addEventListener("pointerdown", (event) => {
    node.setPointerCapture(event.pointerId);
    set(true);
  });
  for (const end of ["lostpointercapture", "keyup", "blur"]) node.addEventListener(end, () => set(false));
  node.addEventListener("keydown", (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    set(true);
  });
}

// Dragging up by `travel` pixels goes through the whole range. The wheel and the arrow keys sendControl too.
function makeMovable(node, report, current, travel) {
  let grip = null;
  const set = (value) => report("move", Math.round(127 * Math.min(Math.max(value, 0), 1)));
  const nudge = (event, direction) => {
    event.preventDefault();
    event.stopPropagation();
    set(current() + direction / 32);
  };
  node.addEventListener("pointerdown", (event) => {
    node.setPointerCapture(event.pointerId);
    grip = { y: event.clientY, value: current() };
  });
  node.addEventListener("pointermove", (event) => grip && set(grip.value + (grip.y - event.clientY) / travel()));
  node.addEventListener("lostpointercapture", () => (grip = null));
  node.addEventListener("wheel", (event) => nudge(event, -Math.sign(event.deltaY)), { passive: false });
  node.addEventListener("keydown", (event) => {
    const direction = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 }[event.key];
    if (direction) nudge(event, direction);
  });
}

// Each of the next three draws something, and returns a way to update it.

function drawControl(svg, part, report) {
  const [x, y, width, height] = part.box;
  const name = [part.name, part.row, part.col].filter((word) => word !== null).join(" ");
  const node = add(svg, "g", { class: `lx-${part.kind}`, "aria-label": name });
  if (part.kind !== "knob" && part.kind !== "fader") {
    if (part.kind !== "lamp") addBox(node, part.box, "lx-key");
    if (part.kind === "button") {
      node.setAttribute("role", "button");
      node.setAttribute("tabindex", 0);
      makePressable(node, report);
    }
    return { node, update: (state, isDown) => node.classList.toggle("lx-pressed", isDown) };
  }
  let value = 0;
  const isKnob = part.kind === "knob";
  const travel = height - 9;
  addBox(node, [x, y, width + 4, height + 4], "lx-hit-area");
  if (!isKnob) addBox(node, [x, y, 2, height], "lx-slot");
  const moving = add(node, "g");
  addBox(moving, isKnob ? part.box : [x, y, width, 9], "lx-key");
  if (isKnob) addBox(moving, [x, y, width - 3, height - 3, true], "lx-cap");
  addBox(moving, isKnob ? [x, y - height / 4, 0.9, height / 3] : [x, y, width - 2, 0.8], "lx-mark");
  for (const [key, text] of Object.entries({ role: "slider", tabindex: 0, "aria-valuemax": 1 })) node.setAttribute(key, text);
  makeMovable(node, report, () => value, () => (isKnob ? 150 : travel * svg.getScreenCTM().a));
  const update = (state) => {
    value = isKnob ? state.knobs[part.row][part.col] : state.faders[part.col];
    node.setAttribute("aria-valuenow", value.toFixed(2));
    moving.setAttribute("transform", isKnob ? `rotate(${270 * value - 135} ${x} ${y})` : `translate(0 ${travel * (0.5 - value)})`);
  };
  return { node, update };
}

function drawScreen(svg, side, [x, y]) {
  const inPlace = add(svg, "foreignObject", { x: x - 12, y: y - 6, width: 24, height: 12 });
  const size = { width: 128, height: 64 };
  const canvases = [add(inPlace, "canvas", size), add(side, "canvas", { ...size, class: "lx-zoom", "aria-label": "screen" })];
  const image = new ImageData(128, 64);
  const pixels = new Uint32Array(image.data.buffer);
  let shown = null;
  return (packed) => {
    if (packed === shown) return;
    const bits = atob((shown = packed));
    for (let n = 0; n < pixels.length; n++) pixels[n] = bits.charCodeAt(n >> 3) & (128 >> (n & 7)) ? 0xffffebd7 : 0xff000000;
    for (const canvas of canvases) canvas.getContext("2d").putImageData(image, 0, 0);
  };
}

function drawDevice(parent, screens, model, report) {
  const figure = add(parent, "figure");
  const svg = add(figure, "svg", { viewBox: `0 0 ${model.width} ${model.height}` });
  const caption = add(figure, "figcaption");
  addBox(svg, [model.width / 2, model.height / 2, model.width - 1, model.height - 1], "lx-body", 7);
  const controls = model.elements.map((part, n) => drawControl(svg, part, (type, value) => report({ type, element: n, value })));
  const glows = add(svg, "g", { class: "lx-glows" });
  const lights = [];
  model.elements.forEach((part, n) => {
    const [x, y, , height] = part.box;
    const isBar = part.light && part.light[3] < height;
    if (part.light) {
      const [lx, ly, lw, lh, round] = part.light;
      const glow = addBox(glows, isBar ? [lx, ly, lw + 5, lh + 6] : [lx, ly, lw, lh, round], isBar ? "" : "lx-faint");
      lights[part.led] = [addBox(controls[n].node, part.light, "lx-led"), glow];
    }
    const label = ARROWS[part.label] ?? part.label;
    if (label) add(controls[n].node, "text", { x, y: y + (isBar ? 3 : 1), class: isBar || !part.light ? "" : "lx-on-led" }, label);
  });
  const glass = model.elements.find((part) => part.kind === "screen");
  const showScreen = glass && drawScreen(svg, screens, glass.box);
  return (state, device) => {
    lights.forEach(([led, glow], n) => {
      const hex = device.leds.slice(6 * n, 6 * n + 6);
      const rgb = [0, 2, 4].map((at) => parseInt(hex.slice(at, at + 2), 16));
      const level = Math.max(...rgb, 1) / 255;
      const light = rgb.map((part) => Math.round(part * level ** (LIFT - 1)));
      led.setAttribute("fill", `rgb(${light.map((part, c) => Math.round(part + UNLIT[c] * Math.max(1 - 8 * level, 0)))})`);
      glow.setAttribute("fill", `rgb(${light})`);
    });
    controls.forEach((control, n) => control.update(state, device.down.includes(n)));
    showScreen?.(device.screen);
    setText(caption, `${model.name} · ${device.connected ? "connected" : "emulated"}`);
  };
}

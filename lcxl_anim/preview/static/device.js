// One controller, drawn in SVG from its geometry. It reports what the mouse and the keyboard do to it.
//
// Lengths are in millimetres. A box is [x, y, width, height, isRound], where x and y are its centre.

const ARROW_LABELS = { up: "▲", down: "▼", left: "◀", right: "▶" };
const ARROW_KEY_DIRECTIONS = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1 };
const NUDGE_STEP = 1 / 32; // The share of its range by which the wheel or an arrow key moves a knob or a fader.
const KNOB_DRAG_PIXELS = 150; // A drag of this length turns a knob through its whole range.
const KNOB_SWEEP_DEGREES = 270;
const FADER_CAP_HEIGHT = 9;
const MAX_SEPARATE_PIXELS = 64; // A strip with more than this in a line is drawn with no gaps between them.

const SCREEN_PIXELS = { width: 128, height: 64 };
const SCREEN_MILLIMETERS = { width: 24, height: 12 };
// The screen's colours are in the order alpha, blue, green, red.
const PIXEL_ON = 0xffffebd7;
const PIXEL_OFF = 0xff000000;

function addBox(parent, [x, y, width, height, isRound], className, cornerRadius = 1.6) {
  const rx = isRound ? width / 2 : Math.min(cornerRadius, height / 2);
  return addNode(parent, "rect", { x: x - width / 2, y: y - height / 2, width, height, rx, class: className });
}

function makePressable(node, report) {
  let isDown = false;
  function setDown(isNowDown) {
    if (isNowDown === isDown) return;
    isDown = isNowDown;
    report("press", isDown ? 127 : 0);
  }
  setAttributes(node, { role: "button", tabindex: 0 });
  node.addEventListener("pointerdown", (event) => {
    node.setPointerCapture(event.pointerId);
    setDown(true);
  });
  node.addEventListener("keydown", (event) => {
    if (event.key !== " " && event.key !== "Enter") return;
    event.preventDefault();
    event.stopPropagation();
    setDown(true);
  });
  for (const type of ["lostpointercapture", "keyup", "blur"]) node.addEventListener(type, () => setDown(false));
}

// Let a knob or a fader be moved by dragging, by the wheel and by the arrow keys. Dragging up by `getDragPixels()`
// goes through the whole range. Return a function to call with its current value, from 0 to 1.
function makeMovable(node, report, getDragPixels) {
  let value = 0;
  let dragStart = null;
  function moveTo(newValue) {
    report("move", Math.round(127 * Math.min(Math.max(newValue, 0), 1)));
  }
  function nudge(event, direction) {
    event.preventDefault();
    event.stopPropagation();
    moveTo(value + direction * NUDGE_STEP);
  }
  setAttributes(node, { role: "slider", tabindex: 0, "aria-valuemax": 1 });
  node.addEventListener("pointerdown", (event) => {
    node.setPointerCapture(event.pointerId);
    dragStart = { y: event.clientY, value };
  });
  node.addEventListener("pointermove", (event) => {
    if (dragStart) moveTo(dragStart.value + (dragStart.y - event.clientY) / getDragPixels());
  });
  node.addEventListener("lostpointercapture", () => {
    dragStart = null;
  });
  node.addEventListener("wheel", (event) => nudge(event, -Math.sign(event.deltaY)), { passive: false });
  node.addEventListener("keydown", (event) => {
    const direction = ARROW_KEY_DIRECTIONS[event.key];
    if (direction) nudge(event, direction);
  });
  return (currentValue) => {
    value = currentValue;
    node.setAttribute("aria-valuenow", value.toFixed(2));
  };
}

// The next three functions draw an element in its `group`, and return a function that updates it.

function addKnob(group, element, report) {
  const [x, y, width, height] = element.box;
  addBox(group, [x, y, width + 4, height + 4], "lx-hit-area");
  const knob = addNode(group, "g");
  addBox(knob, element.box, "lx-key");
  addBox(knob, [x, y, width - 3, height - 3, true], "lx-cap");
  addBox(knob, [x, y - height / 4, 0.9, height / 3], "lx-mark");
  const setValue = makeMovable(group, report, () => KNOB_DRAG_PIXELS);
  return (state) => {
    const value = state.knobs[element.row][element.col];
    setValue(value);
    knob.setAttribute("transform", `rotate(${KNOB_SWEEP_DEGREES * (value - 0.5)} ${x} ${y})`);
  };
}

function addFader(group, element, report) {
  const [x, y, width, height] = element.box;
  const travel = height - FADER_CAP_HEIGHT;
  addBox(group, [x, y, width + 4, height + 4], "lx-hit-area");
  addBox(group, [x, y, 2, height], "lx-slot");
  const cap = addNode(group, "g");
  addBox(cap, [x, y, width, FADER_CAP_HEIGHT], "lx-key");
  addBox(cap, [x, y, width - 2, 0.8], "lx-mark");
  const getPixelsPerMillimeter = () => group.ownerSVGElement.getScreenCTM().a;
  const setValue = makeMovable(group, report, () => travel * getPixelsPerMillimeter());
  return (state) => {
    const value = state.faders[element.col];
    setValue(value);
    cap.setAttribute("transform", `translate(0 ${travel * (0.5 - value)})`);
  };
}

// This one draws every other kind: a button, a fixed key, a lamp, or the screen's glass.
function addKey(group, element, report) {
  if (element.kind !== "lamp") addBox(group, element.box, "lx-key");
  if (element.kind === "button") makePressable(group, report);
  return (state, isPressed) => group.classList.toggle("lx-pressed", isPressed);
}

// Draw an element without its light or its label. Return its group, and a function that updates it.
function addElement(svg, element, report) {
  const name = [element.name, element.row, element.col].filter((word) => word !== null).join(" ");
  const group = addNode(svg, "g", { class: `lx-${element.kind}`, "aria-label": name });
  if (element.kind === "knob") return { group, update: addKnob(group, element, report) };
  if (element.kind === "fader") return { group, update: addFader(group, element, report) };
  return { group, update: addKey(group, element, report) };
}

// Return whether an element's LED lights only a bar, and not the whole element.
function hasLightBar(element) {
  if (!element.light) return false;
  const [, , , elementHeight] = element.box;
  const [, , , lightHeight] = element.light;
  return lightHeight < elementHeight;
}

// Draw an element's LED, and its glow in the blurred group `glows`. Return a function that updates them.
function addLight(group, glows, element) {
  const [x, y, width, height] = element.light;
  const led = addBox(group, element.light, "lx-led");
  const glow = hasLightBar(element)
    ? addBox(glows, [x, y, width + 5, height + 6], "")
    : addBox(glows, element.light, "lx-faint");
  return (device) => {
    led.setAttribute("fill", getColor(device.ledColors, element.ledIndex));
    glow.setAttribute("fill", getColor(device.glowColors, element.ledIndex));
  };
}

// Return one CSS colour from a string that has six hex digits for each LED.
function getColor(hexColors, ledIndex) {
  return `#${hexColors.slice(6 * ledIndex, 6 * ledIndex + 6)}`;
}

function addLabel(group, element) {
  const [x, y] = element.box;
  const isBelowBar = hasLightBar(element);
  const isOnLed = element.light && !isBelowBar;
  const attributes = { x, y: y + (isBelowBar ? 3 : 1), class: isOnLed ? "lx-on-led" : "" };
  addNode(group, "text", attributes, ARROW_LABELS[element.label] ?? element.label);
}

// Draw a screen twice: on the controller, and enlarged in `screens`. Return a function that updates both.
function addScreen(svg, screens, [x, y]) {
  const { width, height } = SCREEN_MILLIMETERS;
  const onDevice = addNode(svg, "foreignObject", { x: x - width / 2, y: y - height / 2, width, height });
  const canvases = [
    addNode(onDevice, "canvas", SCREEN_PIXELS),
    addNode(screens, "canvas", { ...SCREEN_PIXELS, class: "lx-zoom", "aria-label": "screen" }),
  ];
  const [, enlarged] = canvases;
  enlarged.hidden = true; // It takes no room until the screen has been lit.
  const image = new ImageData(SCREEN_PIXELS.width, SCREEN_PIXELS.height);
  const pixels = new Uint32Array(image.data.buffer);
  let shownBase64 = null;
  return (base64) => {
    if (base64 === shownBase64) return;
    shownBase64 = base64;
    const bytes = atob(base64); // Each byte holds eight pixels, the first in its highest bit.
    for (let index = 0; index < pixels.length; index++) {
      const isLit = bytes.charCodeAt(index >> 3) & (0x80 >> (index & 7));
      pixels[index] = isLit ? PIXEL_ON : PIXEL_OFF;
    }
    if (pixels.includes(PIXEL_ON)) enlarged.hidden = false;
    for (const canvas of canvases) canvas.getContext("2d").putImageData(image, 0, 0);
  };
}

// Draw a strip or a matrix as a bitmap. Return a function that updates it, as `addDevice` does.
function addPixels(parent, { name, width, height, rows, cols }) {
  const figure = addNode(parent, "figure", { class: "lx-pixels" });
  const canvas = addNode(addNode(figure, "div"), "canvas", { width: cols, height: rows, "aria-label": name });
  const caption = addNode(figure, "figcaption");
  figure.classList.toggle("lx-wide", width > 2 * height);
  canvas.style.aspectRatio = width / height;
  canvas.style.maxWidth = `calc(var(--lx-size) * ${width / height})`;
  if (Math.max(rows, cols) <= MAX_SEPARATE_PIXELS) {
    canvas.style.mask = `radial-gradient(closest-side, #000 80%, #0003 95%) 0 0 / ${100 / cols}% ${100 / rows}%`;
  }
  const image = new ImageData(cols, rows);
  image.data.fill(255);
  return (state, device) => {
    const bytes = atob(device.pixels); // Three to a pixel, where the image has four.
    for (let index = 0; index < bytes.length; index++) image.data[index + Math.floor(index / 3)] = bytes.charCodeAt(index);
    canvas.getContext("2d").putImageData(image, 0, 0);
    setText(caption, describeDevice(name, device));
  };
}

function describeDevice(name, device) {
  return `${name} · ${device.isConnected ? "connected" : "emulated"}`;
}

// Draw a whole controller. Return a function that updates it from a frame, and from its own entry in that frame.
function addDevice(parent, screens, model, send) {
  if (!model.elements) return addPixels(parent, model);
  const figure = addNode(parent, "figure");
  const svg = addNode(figure, "svg", { viewBox: `0 0 ${model.width} ${model.height}` });
  const caption = addNode(figure, "figcaption");
  addBox(svg, [model.width / 2, model.height / 2, model.width - 1, model.height - 1], "lx-body", 7);
  const drawnElements = model.elements.map((element, index) => {
    return addElement(svg, element, (type, value) => send({ type, element: index, value }));
  });

  const glows = addNode(svg, "g", { class: "lx-glows" }); // It comes after the elements, so that it lies over them.
  const lightUpdaters = [];
  model.elements.forEach((element, index) => {
    const { group } = drawnElements[index];
    if (element.light) lightUpdaters.push(addLight(group, glows, element));
    if (element.label) addLabel(group, element);
  });

  const screen = model.elements.find((element) => element.kind === "screen");
  const updateScreen = screen ? addScreen(svg, screens, screen.box) : null;

  return (state, device) => {
    for (const updateLight of lightUpdaters) updateLight(device);
    drawnElements.forEach(({ update }, index) => update(state, device.pressed.includes(index)));
    updateScreen?.(device.screen);
    setText(caption, describeDevice(model.name, device));
  };
}

// The show's controls, beside the controllers.
// Each function adds some of them to `parent`, and returns a function that updates them.

const MAX_BEAT_DOTS = 16;

function addSlider(parent, name, onSlide) {
  const row = addNode(parent, "label");
  const title = addNode(row, "span", { title: name }, name);
  const subtitle = addNode(title, "small");
  const slider = addNode(row, "input", { type: "range", min: 0, max: 1, step: "any", "aria-label": name });
  const output = addNode(row, "output");
  slider.addEventListener("input", () => onSlide(slider.valueAsNumber));
  // `control` names the knob or fader that also moves it, if there is one.
  return ({ position, text, control = "" }) => {
    const isBeingDragged = slider.matches(":active");
    if (!isBeingDragged) slider.value = position;
    setText(output, text);
    setText(subtitle, control);
  };
}

function addTempoField(parent, sendControl) {
  const label = addNode(parent, "label", { class: "lx-tempo" });
  const field = addNode(label, "input", { type: "number", min: 1, max: 1000, step: "any", "aria-label": "tempo" });
  addNode(label, "span", {}, "BPM");
  let isBeingTyped = false;
  field.addEventListener("input", () => {
    isBeingTyped = true;
  });
  field.addEventListener("blur", () => {
    isBeingTyped = false;
  });
  field.addEventListener("change", () => {
    if (field.value) sendControl("bpm", field.valueAsNumber);
    isBeingTyped = false;
  });
  return (state) => {
    const text = state.bpm.toFixed(1);
    if (!isBeingTyped && field.value !== text) field.value = text;
  };
}

function addBeatDots(parent) {
  const row = addNode(parent, "span", { class: "lx-dots" });
  const getDots = makeKeyedList(row, () => addNode(row, "i"));
  return (state) => {
    const count = Math.min(Math.ceil(state.beatsPerBar), MAX_BEAT_DOTS);
    const beats = [...Array(count).keys()];
    const currentBeat = Math.floor(state.beat % state.beatsPerBar);
    getDots(beats).forEach((dot, beat) => dot.classList.toggle("lx-current", beat === currentBeat));
  };
}

function addTimeRow(parent, sendControl) {
  const row = addNode(parent, "div", { class: "lx-time" });
  const updateTempo = addTempoField(row, sendControl);
  const position = addNode(row, "span", { class: "lx-position" });
  const updateDots = addBeatDots(row);
  return (state) => {
    updateTempo(state);
    setText(position, `${state.isRunning ? "▶" : "■"} ${state.position}`);
    updateDots(state);
  };
}

// Add the row that shows the clock's source and the audio level.
function addSourceRow(parent) {
  const row = addNode(parent, "div", { class: "lx-source" });
  const label = addNode(row, "span");
  const meter = addNode(row, "meter", { "aria-label": "sound level" });
  return (state) => {
    const hasAudio = state.audioLevel !== null;
    const texts = [];
    if (state.clockStatus) texts.push(state.clockStatus);
    if (state.isRecording) texts.push("🔴 Recording");
    if (hasAudio) texts.push("Sound");
    row.hidden = texts.length === 0;
    setText(label, texts.join(" · "));
    meter.hidden = !hasAudio;
    meter.value = state.audioLevel ?? 0;
  };
}

function formatTime(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

// Add the bar that shows the position in the audio file. It can be dragged, and has a button for each cue.
function addSongBar(parent, sendControl) {
  const row = addNode(parent, "div", { class: "lx-song" });
  const marks = addNode(row, "div", { class: "lx-cues" });
  const slider = addNode(row, "input", { type: "range", min: 0, step: 0.1, "aria-label": "position" });
  const caption = addNode(row, "div", { class: "lx-song-caption" });
  const time = addNode(caption, "span");
  const cueName = addNode(caption, "span");
  slider.addEventListener("change", () => sendControl("seek", slider.valueAsNumber));
  const updateMarks = makeKeyedList(marks, ([seconds, name, length]) => {
    const title = `${name}, ${formatTime(seconds)}`;
    const mark = addButton(marks, "", () => sendControl("seek", seconds), { title, "aria-label": title });
    mark.style.left = `${(100 * seconds) / length}%`;
  });
  return ({ song }) => {
    row.hidden = !song?.length;
    if (row.hidden) return;
    slider.max = Math.max(song.length - 0.1, 0); // The very end cannot be gone to.
    const isBeingDragged = slider.matches(":active");
    if (!isBeingDragged) slider.value = song.seconds;
    const seconds = isBeingDragged ? slider.valueAsNumber : Math.min(song.seconds, song.length);
    const cues = song.cues.filter(([start]) => start < song.length);
    updateMarks(cues.map((cue) => [...cue, song.length]));
    setText(time, `${formatTime(seconds)} / ${formatTime(song.length)}`);
    setText(cueName, cues.findLast(([start]) => start <= seconds)?.[1] ?? "");
  };
}

// Add a button whose timing matters. It acts when the finger goes down, and not when it comes up.
function addTapButton(parent, text, title, onTap) {
  const onClick = (event) => {
    const isFromKeyboard = !event.detail;
    if (isFromKeyboard) onTap();
  };
  const button = addButton(parent, text, onClick, { title });
  button.addEventListener("pointerdown", onTap);
}

function addTransportButtons(parent, sendControl) {
  const row = addNode(parent, "div", { class: "lx-buttons" });
  let isRunning = false;
  let isBlackout = false;
  addTapButton(row, "Tap", "Tap the tempo", () => sendControl("tap"));
  addTapButton(row, "One", "The bar starts now", () => sendControl("downbeat"));
  addButton(row, "Start", () => sendControl("start"), { title: "Play from the top" });
  const stop = addButton(row, "Stop", () => sendControl(isRunning ? "stop" : "resume"));
  const blackout = addButton(row, "Blackout", () => sendControl("blackout", !isBlackout), { class: "lx-blackout" });
  return (state) => {
    isRunning = state.isRunning;
    isBlackout = state.blackout;
    setText(stop, isRunning ? "Stop" : "Resume");
    blackout.setAttribute("aria-pressed", isBlackout);
  };
}

function addBrightnessSlider(parent, sendControl) {
  const rows = addNode(parent, "div", { class: "lx-sliders" });
  const updateSlider = addSlider(rows, "Brightness", (position) => sendControl("brightness", position));
  return (state) => updateSlider({ position: state.brightness, text: `${Math.round(100 * state.brightness)}%` });
}

// Add a row of buttons for each `scenes` that is playing.
function addSceneButtons(parent, sendControl) {
  const rows = addNode(parent, "div", { class: "lx-scenes" });
  const getRows = makeKeyedList(rows, (names) => {
    const row = addNode(rows, "div", { role: "group", "aria-label": "scenes" });
    return names.map((name) => addButton(row, name, () => sendControl("scene", name), { title: name }));
  });
  return (state) => {
    getRows(state.sceneMenus.map((menu) => menu.names)).forEach((buttons, row) => {
      const { playing, queued } = state.sceneMenus[row];
      buttons.forEach((button, index) => {
        button.setAttribute("aria-pressed", index === playing);
        button.classList.toggle("lx-queued", index === queued);
      });
    });
  };
}

function addLayerButtons(parent, send) {
  const row = addNode(parent, "div", { class: "lx-layers" });
  let hiddenLayers = [];
  const isVisible = (layer) => !hiddenLayers.includes(layer);
  const getButtons = makeKeyedList(row, (layer) => {
    const toggle = () => send({ type: "hide", layer, value: isVisible(layer) });
    return addButton(row, layer, toggle, { title: "Show or hide this layer" });
  });
  return (state) => {
    hiddenLayers = state.hiddenLayers;
    const buttons = getButtons(state.layers);
    state.layers.forEach((layer, index) => {
      buttons[index].setAttribute("aria-pressed", isVisible(layer));
      buttons[index].classList.toggle("lx-selected", index === state.selected);
    });
  };
}

function addParamSliders(parent, send) {
  const rows = addNode(parent, "div", { class: "lx-sliders lx-params" });
  const getUpdaters = makeKeyedList(rows, (name) => {
    return addSlider(rows, name, (position) => send({ type: "slide", name, position }));
  });
  return (state) => {
    const names = state.params.map((param) => param.name);
    getUpdaters(names).forEach((updateSlider, index) => {
      updateSlider(state.params[index]);
      rows.children[index].classList.toggle("lx-selected", state.layers.length + index === state.selected);
    });
  };
}

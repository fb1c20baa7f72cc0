// The whole panel: the controllers, the show's controls beside them, and the show's errors and notices.
// The messages that it sends and receives are described in panel.py.

const FRAME_TIMEOUT_MS = 3000; // After this long with no frame, the panel shows a warning.
const FRAMES_PER_ACK = 15; // This makes two acknowledgements a second.
const ARROW_KEYS = { ArrowUp: "up", ArrowDown: "down", ArrowLeft: "left", ArrowRight: "right" };

// Send the show the keys that are pressed while the panel has the focus, unless a control has its own use for them.
function forwardKeys(root, send) {
  root.addEventListener("keydown", (event) => {
    const key = ARROW_KEYS[event.key] ?? event.key;
    const isArrow = event.key in ARROW_KEYS;
    // On many keyboards, the brackets need AltGr, which Windows reports as Ctrl and Alt together.
    const isShortcut = event.metaKey || (event.ctrlKey && !event.altKey);
    const isTyping = event.target.matches("input[type=number]");
    const isForControl = event.target !== root && (isArrow || key === " ");
    if (isShortcut || isTyping || isForControl || (key.length > 1 && !isArrow)) return;
    event.preventDefault();
    send({ type: "key", key });
  });
  // After a click on a button, Space should stop the transport, and not click that button again.
  root.addEventListener("click", (event) => {
    const isFromMouse = event.detail > 0;
    if (isFromMouse && event.target.closest("button, [role=button]")) root.focus({ preventScroll: true });
  });
}

// Build the panel in `parent`. `send` takes a message for the show, and `timeoutText` is shown when no frames arrive.
function mountPanel(parent, send, timeoutText) {
  const sendControl = (name, value) => send({ type: "control", name, value });

  const root = addNode(parent, "div", { class: "lx-panel", tabindex: 0 });
  forwardKeys(root, send);
  const banner = addNode(root, "div", { class: "lx-banner", role: "status" });
  const devices = addNode(root, "div", { class: "lx-devices" });
  const sidebar = addNode(root, "div", { class: "lx-sidebar" });
  const controlUpdaters = [
    addTimeRow(sidebar, sendControl),
    addSourceRow(sidebar),
    addSongBar(sidebar, sendControl),
    addTransportButtons(sidebar, sendControl),
    addBrightnessSlider(sidebar, sendControl),
    addSceneButtons(sidebar, sendControl),
  ];
  const screens = addNode(sidebar, "div", { class: "lx-screens" });
  controlUpdaters.push(addLayerButtons(sidebar, send), addParamSliders(sidebar, send));
  const error = addNode(sidebar, "pre", { class: "lx-error", role: "alert" });
  const notice = addNode(sidebar, "div", { class: "lx-notice" }, "Waiting for the show…");

  let deviceUpdaters = [];
  let pendingFrame = null;
  let lastAcked = 0;
  let hasEnded = false;
  let timeout = null;
  restartTimeout();

  // Show a warning and disable the panel, or enable it again if the text is empty.
  function setBanner(text) {
    const isInactive = Boolean(text);
    setText(banner, text);
    devices.inert = isInactive;
    sidebar.inert = isInactive;
    root.classList.toggle("lx-inactive", isInactive);
  }

  function restartTimeout() {
    clearTimeout(timeout);
    timeout = setTimeout(() => setBanner(timeoutText), FRAME_TIMEOUT_MS);
  }

  function rebuildDevices({ models, wall }) {
    // A long strip takes a row to itself, unless it is part of a wall.
    const count = Math.max(models.filter((model) => wall || model.width <= 2 * model.height).length, 1);
    const columns = Math.min(wall ?? Math.ceil(Math.sqrt(count)), count);
    devices.classList.toggle("lx-wall", Boolean(wall));
    root.style.setProperty("--lx-columns", columns);
    root.style.setProperty("--lx-rows", Math.ceil(count / columns) + (count < models.length ? 0.4 : 0));
    devices.replaceChildren();
    screens.replaceChildren();
    deviceUpdaters = models.map((model, index) => {
      return addDevice(devices, screens, model, (message) => send({ ...message, device: index }));
    });
  }

  // Frames that arrive faster than they are drawn replace each other.
  function queueFrame(frame) {
    if (!pendingFrame) requestAnimationFrame(drawPendingFrame);
    pendingFrame = frame;
    setBanner("");
    restartTimeout();
  }

  function drawPendingFrame() {
    const state = pendingFrame;
    pendingFrame = null;
    deviceUpdaters.forEach((update, index) => {
      if (state.devices[index]) update(state, state.devices[index]);
    });
    for (const update of controlUpdaters) update(state);
    setText(error, state.error);
    const frameRate = `${Math.round(state.fps)} frames/s`;
    setText(notice, state.notice ? `${frameRate} · ${state.notice}` : frameRate);
    if (state.frame >= lastAcked + FRAMES_PER_ACK) {
      lastAcked = state.frame;
      send({ type: "ack", frame: lastAcked });
    }
  }

  function receive(message) {
    if (message.type === "models") {
      rebuildDevices(message);
    } else if (message.type === "frame" && !hasEnded) {
      queueFrame(message);
    } else if (message.type === "end") {
      end();
    }
  }

  function end(text = "The show has ended.") {
    clearTimeout(timeout);
    if (!hasEnded) setBanner(text);
    hasEnded = true;
  }

  return { root, receive, end };
}

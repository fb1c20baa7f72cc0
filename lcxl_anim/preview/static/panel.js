// The panel: the controllers, the desk beside them, and what the show has to send.

const FRAME_TIMEOUT_MS = 3000; // milliseconds with no frame, after which the panel says so

function mountPanel(host, send, silent) {
  const root = add(host, "div", { class: "lx-panel" });
  const banner = add(root, "div", { class: "lx-banner", role: "status" });
  const stage = add(root, "div", { class: "lx-devices" });
  const side = add(root, "div", { class: "lx-sidebar" });
  const sendControl = (name, value) => send({ type: "control", name, value });
  const desk = [drawTime(side, sendControl), drawSource(side), drawButtons(side, sendControl), drawBrightness(side, sendControl)];
  const screens = add(side, "div", { class: "lx-screens" });
  desk.push(drawLayers(side, send), drawParams(side, send));
  const error = add(side, "pre", { class: "lx-error", role: "alert" });
  const notice = add(side, "div", { class: "lx-notice" }, "Waiting for the show…");
  let devices = [];
  let newest = null;
  let reported = 0;
  let hasEnded = false;
  let watch = setTimeout(warn, FRAME_TIMEOUT_MS, silent);

  function warn(text) {
    setText(banner, text);
    root.classList.toggle("lx-inactive", (stage.inert = side.inert = Boolean(text)));
  }

  function end(text = "The show has ended.") {
    clearTimeout(watch);
    if (!hasEnded) warn(text);
    hasEnded = true;
  }

  function draw() {
    const state = newest;
    newest = null;
    devices.forEach((update, n) => state.devices[n] && update(state, state.devices[n]));
    for (const update of desk) update(state);
    setText(error, state.error);
    setText(notice, [`${Math.round(state.fps)} frames/s`, state.notice].filter(Boolean).join(" · "));
    if (state.frame >= reported + 15) send({ type: "ack", frame: (reported = state.frame) });
  }

  function receive(message) {
    if (message.type === "models") {
      const count = message.models.length;
      stage.replaceChildren();
      screens.replaceChildren();
      root.style.setProperty("--lx-columns", Math.min(message.wall ?? Math.ceil(Math.sqrt(count)), count));
      root.style.setProperty("--lx-rows", Math.ceil(count / root.style.getPropertyValue("--lx-columns")));
      devices = message.models.map((model, device) => drawDevice(stage, screens, model, (act) => send({ ...act, device })));
    } else if (message.type === "frame" && !hasEnded) {
      if (!newest) requestAnimationFrame(draw); // frames that come faster than they are drawn replace each other
      newest = message;
      warn("");
      clearTimeout(watch);
      watch = setTimeout(warn, FRAME_TIMEOUT_MS, silent);
    } else if (message.type === "end") {
      end();
    }
  }

  return { root, receive, end };
}

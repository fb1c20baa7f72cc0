// The entry script of the notebook widget, which talks to the show through anywidget's model.

// A notebook's cells clip whatever is in them, even if it is fixed to the window. So a pinned panel leaves its cell.
function addPinButton(root, cell) {
  const title = "Keep the panel in view while the notebook scrolls";
  const button = addButton(root, "Pin", togglePinned, { class: "lx-pin", title });
  function togglePinned() {
    const isPinned = root.classList.toggle("lx-pinned");
    const parent = isPinned ? document.body : cell;
    parent.appendChild(root);
    setText(button, isPinned ? "Unpin" : "Pin");
  }
}

// Keep key presses from the notebook, which would take a digit that is typed for the tempo as a command.
function suppressNotebookShortcuts(root) {
  for (const type of ["keydown", "keyup"]) root.addEventListener(type, (event) => event.stopPropagation());
  root.dataset.lmSuppressShortcuts = true;
}

export default {
  render({ model, el }) {
    const send = (message) => model.send(message);
    const panel = mountPanel(el, send, "No word from the show: its kernel is busy, or has ended.");
    const onKernelLost = () => panel.end("The kernel has ended, and the show with it.");
    addPinButton(panel.root, el);
    suppressNotebookShortcuts(panel.root);
    model.on("msg:custom", panel.receive);
    model.on("comm_live_update", onKernelLost);
    send({ type: "hello" });
    return function cleanUp() {
      model.off("msg:custom", panel.receive);
      model.off("comm_live_update", onKernelLost);
      panel.end();
      panel.root.remove();
    };
  },
};

// The panel as a notebook widget.

// A notebook's cells clip whatever is in them, even if it is fixed to the window. So a pinned panel leaves its cell.
function addPin(root, cell) {
  const pin = addButton(root, "Pin", toggle, { class: "lx-pin", title: "Keep the panel in view while the notebook scrolls" });
  function toggle() {
    const isPinned = root.classList.toggle("lx-pinned");
    (isPinned ? document.body : cell).appendChild(root);
    setText(pin, isPinned ? "Unpin" : "Pin");
  }
}

export default {
  render({ model, el }) {
    const panel = mountPanel(el, (message) => model.send(message), "No word from the show: its kernel is busy, or has ended.");
    const lost = () => panel.end("The kernel has ended, and the show with it.");
    addPin(panel.root, el);
    for (const kind of ["keydown", "keyup"]) panel.root.addEventListener(kind, (event) => event.stopPropagation());
    panel.root.dataset.lmSuppressShortcuts = true; // a digit typed for the tempo is no command to the notebook
    model.on("msg:custom", panel.receive);
    model.on("comm_live_update", lost);
    model.send({ type: "hello" });
    return () => {
      model.off("msg:custom", panel.receive);
      model.off("comm_live_update", lost);
      panel.end();
      panel.root.remove();
    };
  },
};

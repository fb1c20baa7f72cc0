// The entry script of the panel's own page, which talks to the show over a WebSocket.

const socket = new WebSocket(`ws://${location.host}/${location.search}`);

function sendToShow(message) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

const panel = mountPanel(document.body, sendToShow, "No word from the show.");
socket.onopen = () => sendToShow({ type: "hello" });
socket.onmessage = (event) => panel.receive(JSON.parse(event.data));
socket.onclose = () => panel.end();
panel.root.focus({ preventScroll: true });
document.body.addEventListener("click", (event) => event.target === document.body && panel.root.focus());

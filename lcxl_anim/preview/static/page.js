// The panel as a page of its own.

const socket = new WebSocket(`ws://${location.host}/${location.search}`);
const send = (message) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(message));
const panel = mountPanel(document.body, send, "No word from the show.");
socket.onopen = () => send({ type: "hello" });
socket.onmessage = (event) => panel.receive(JSON.parse(event.data));
socket.onclose = () => panel.end();

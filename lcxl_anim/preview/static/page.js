// The panel as a page of its own.

const socket = new WebSocket(`ws://${location.host}/${location.search}`);
const say = (message) => socket.readyState === WebSocket.OPEN && socket.send(JSON.stringify(message));
const panel = mountPanel(document.body, say, "No word from the show.");
socket.onopen = () => say({ type: "hello" });
socket.onmessage = (event) => panel.hear(JSON.parse(event.data));
socket.onclose = () => panel.end();

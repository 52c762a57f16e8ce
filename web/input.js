// Passes keys, pastes, clicks and files on to the debugger.

/** The debugger's limit on a program. */
const MAX_TEXT_BYTES = 8 << 20;
const NAMED_KEYS = /^(Arrow\w+|Page\w+|Home|End|Backspace|Delete|Tab|Enter|Escape)$/;

/** @param {string} text */
function paste(text) {
  if (text.length > MAX_TEXT_BYTES) send("warn", "That is too much: the limit is 8 MiB");
  else send("paste", text);
}

/** @param {File | undefined} file */
async function openFile(file) {
  if (!file) return;
  if (file.size > MAX_TEXT_BYTES) return send("warn", `${file.name} is too large: the limit is 8 MiB`);
  const contents = new Uint8Array(await file.arrayBuffer());
  if (/\.toml$/i.test(file.name) || mayDropText(file.name)) send("open_file", file.name, contents);
}

// Letters arrive through `onData`, so that dead keys and a tablet's keyboard work.
terminal.attachCustomKeyEventHandler((event) => {
  const isTyping = document.body.dataset.screen === "typing";
  const isControl = (event.ctrlKey || event.metaKey) && !event.altKey;
  const letter = event.key.length === 1 ? event.key.toLowerCase() : "";
  // Outside the editor, Ctrl-R and F5 reload the page as usual. Copy and paste are always the browser's.
  const isOurs = NAMED_KEYS.test(event.key)
    ? !event.altKey || event.key === "Backspace"
    : event.key === "F5" ? isTyping : isControl && letter !== "" && (isTyping ? "rszyqaeku" : "aeku").includes(letter);
  if (isOurs && event.type === "keydown" && !event.isComposing) {
    event.preventDefault();
    send("key", letter || event.key, isControl, event.altKey, event.shiftKey);
  }
  return !isOurs && !isControl && (letter !== "" || !/^(F\d+|Arrow\w+|Insert)$/.test(event.key));
});
terminal.onData((text) => {
  if (text.startsWith("\x1b")) return;
  for (const character of text) send("key", { "\r": "Enter", "\x7f": "Backspace" }[character] ?? character, false, false, false);
});
terminal.onResize(({ cols, rows }) => send("resize", cols, rows));

document.addEventListener("paste", (event) => {
  event.preventDefault();
  event.stopPropagation();
  paste(event.clipboardData.getData("text/plain"));
}, { capture: true });

/** @param {MouseEvent} event @param {number} wheel */
function sendMouse(event, wheel) {
  const box = screenElement.querySelector(".xterm-screen").getBoundingClientRect();
  const cell = (offset, length, count) => Math.max(0, Math.floor((offset / length) * count));
  send("mouse", wheel, cell(event.clientX - box.left, box.width, terminal.cols), cell(event.clientY - box.top, box.height, terminal.rows));
}

screenElement.onclick = (event) => terminal.hasSelection() || sendMouse(event, 0);
// A touchpad sends many small turns, which add up to one step.
const WHEEL_STEP = 60;
let wheelTurned = 0;
terminal.attachCustomWheelEventHandler((event) => {
  wheelTurned += event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_STEP;
  if (!event.ctrlKey && Math.abs(wheelTurned) >= WHEEL_STEP) {
    sendMouse(event, Math.sign(wheelTurned));
    wheelTurned = 0;
  }
  return false;
});

for (const button of document.querySelectorAll("button")) {
  // The keyboard stays with the screen, so Space and Enter never press a button again.
  button.onmousedown = (event) => event.preventDefault();
  const { key, ctrl } = button.dataset;
  if (key) button.onclick = () => send("key", key, ctrl !== undefined, false, false);
}
const fileInput = document.getElementById("file");
document.getElementById("share").onclick = () => send("share");
document.getElementById("open").onclick = () => fileInput.click();
fileInput.onchange = () => openFile(fileInput.files[0]).finally(() => (fileInput.value = ""));
document.ondragover = (event) => event.preventDefault();
document.ondrop = (event) => {
  event.preventDefault();
  openFile(event.dataTransfer.files[0]);
};
terminal.focus();

// Starts the debugger's worker, shows its frames, and keeps typed text across a reload.

/** @typedef {{text: string, isUnsaved: boolean, hash: string}} Draft */

/** @type {Draft | null} */
let draft = remembered("sessionStorage", "whilst-draft");
/** @type {Worker | undefined} */
let worker;
/** @type {SharedArrayBuffer | undefined} */
let memory;
/** How many messages the present worker has been sent. */
let sent = 0;

const compiled = (async () => {
  const text = atob(document.getElementById("module").textContent);
  // `Uint8Array.from` would make a string for each of two million bytes, which delays the first screen.
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  const unzipped = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unzipped).arrayBuffer());
})();

/** Calls a method of `Page` in `src/tui/browser/mod.rs`. */
function send(method, ...parts) {
  if (!worker) return;
  if (method !== "resize" && memory) Atomics.add(new Int32Array(memory), Word.WAITING, 1);
  document.body.ariaBusy = "true";
  sent += 1;
  worker.postMessage([method, ...parts]);
}

/** @param {Draft | null} text */
function keep(text) {
  draft = text;
  if (!remembered("sessionStorage", "whilst-draft", text) && text) {
    remembered("sessionStorage", "whilst-draft", null);
  }
}

/** @param {string} what */
function mayDropText(what) {
  return !draft?.isUnsaved || confirm(`Your text is not saved. Replace it with ${what}?`);
}

/** @param {string} name @param {BlobPart} contents */
function download(name, contents) {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {string} fragment */
async function share(fragment) {
  history.replaceState(null, "", `#${fragment}`);
  keep(draft && { ...draft, hash: location.hash });
  try {
    await navigator.clipboard.writeText(location.href);
    send("say", "The link is on the clipboard, and in the address bar");
  } catch {
    send("say", "The link is in the address bar; copy it from there");
  }
}

/** @param {{cause: string}} message @param {boolean} hadStarted */
function recover({ cause }, hadStarted) {
  const reason = /stack|memory/i.test(cause) ? "That is too deep or too large for a browser" : "whilst has failed";
  if (draft && !hadStarted) {
    // The text itself cannot be opened here, so it is handed over as a file.
    download("unsaved.while", draft.text);
    keep(null);
    return start("", `${reason}. Your text has been downloaded.`);
  }
  return start("", `${reason}, so it has started again. The terminal version has more room.`);
}

/** @param {string} fragment @param {string} [warning] */
async function start(fragment, warning) {
  const module = await compiled;
  worker?.terminate();
  stopSolver();
  memory = crossOriginIsolated ? new SharedArrayBuffer(HEADER_BYTES + MAX_REPLY_BYTES) : undefined;
  worker = new Worker(URL.createObjectURL(new Blob([document.getElementById("worker").textContent])));
  sent = 0;
  let hasStarted = false;
  const handlers = {
    frame({ sequences, screen, handled, isIdle }) {
      hasStarted = true;
      document.body.dataset.screen = screen;
      terminal.write(sequences, () => (document.body.ariaBusy = String(!isIdle || handled < sent)));
    },
    text: ({ text, isUnsaved }) => keep(text === undefined ? null : { text, isUnsaved, hash: location.hash }),
    share: ({ fragment }) => share(fragment),
    download: ({ name, contents }) => download(name, contents),
    ask: (message) => askSolver(memory, message),
    "stop-solver": stopSolver,
    crash: (message) => (hasStarted || fragment || draft ? recover(message, hasStarted) : fail(message.cause)),
  };
  worker.onmessage = ({ data }) => handlers[data.kind](data);
  worker.postMessage({ module, memory, fragment, draft, warning, size: [terminal.cols, terminal.rows] });
}

/** @param {unknown} cause */
function fail(cause) {
  Object.assign(document.getElementById("problem"), { hidden: false, textContent: `whilst cannot start in this browser: ${cause}` });
}

/** Opens the link in the address bar, unless that would drop text which the user wants to keep. */
function openAddress() {
  if (draft && draft.hash !== location.hash) {
    if (mayDropText("this link's program")) keep(null);
    else history.replaceState(null, "", draft.hash || location.pathname);
  }
  start(location.hash).catch(fail);
}

onhashchange = openAddress;
// Closing the tab loses its storage too.
onbeforeunload = (event) => void (draft?.isUnsaved && event.preventDefault());
isolate();
openAddress();

// Runs the debugger, apart from the page, so that a slow step never freezes the tab.

/** How often a wait for the solver looks for a key press, in milliseconds. */
const POLL_INTERVAL = 20;
/** Z3 is 8 MB compressed, which a lecture hall's network may be slow to send. */
const TIME_TO_LOAD_SOLVER = 120_000;

let page;
/** @type {SharedArrayBuffer | undefined} */
let memory;
let size = [80, 24];
let requests = 0;
let timer = 0;

/** What `src/tui/browser/imports.rs` calls. */
const embedder = {
  share: (fragment) => postMessage({ kind: "share", fragment }),
  store_text: (text, isUnsaved) => postMessage({ kind: "text", text, isUnsaved }),
  download: (name, contents) => postMessage({ kind: "download", name, contents: contents.slice() }),
  can_interrupt: () => memory !== undefined,
  is_interrupted: () => memory !== undefined && Atomics.load(new Int32Array(memory, 0, 1), Word.WAITING) > 0,
  start_solver: () => embedder.ask_solver(undefined, TIME_TO_LOAD_SOLVER) !== undefined,

  /**
   * @param {string | undefined} commands
   * @param {number} milliseconds
   * @returns {string | undefined}
   */
  ask_solver(commands, milliseconds) {
    if (!memory) return undefined;
    const words = new Int32Array(memory);
    const deadline = performance.now() + milliseconds;
    const request = ++requests;
    postMessage({ kind: "ask", request, commands });
    for (let answered; (answered = Atomics.load(words, Word.ANSWERED)) !== request; ) {
      if (performance.now() > deadline || embedder.is_interrupted()) {
        postMessage({ kind: "stop-solver" });
        return undefined;
      }
      Atomics.wait(words, Word.ANSWERED, answered, POLL_INTERVAL);
    }
    const length = Atomics.load(words, Word.LENGTH);
    if (length < 0) {
      postMessage({ kind: "stop-solver" });
      return undefined;
    }
    return new TextDecoder().decode(new Uint8Array(memory, HEADER_BYTES, length).slice());
  },
};

/** How many messages have been handled. The page counts those that it sends. */
let handled = 0;

function draw() {
  clearTimeout(timer);
  const sequences = page.frame(...size);
  const wait = page.wakes_in();
  postMessage({ kind: "frame", sequences, screen: page.screen(), handled, isIdle: wait === undefined });
  if (page.has_background_work()) timer = setTimeout(guarded(prove));
  else if (wait !== undefined) timer = setTimeout(guarded(draw), wait);
}

function prove() {
  // Z3 is loaded first, so that a slow network does not use up the proof's time.
  embedder.start_solver();
  page.run_background_work();
  // After an interruption the key itself is on its way, and draws the next frame.
  if (!embedder.is_interrupted()) draw();
}

/** A trap leaves the module in an unknown state, so the page starts a new worker. */
function guarded(action) {
  return (...parts) => {
    try {
      action(...parts);
    } catch (error) {
      onmessage = null;
      postMessage({ kind: "crash", cause: String(error) });
    }
  };
}

const handle = guarded(({ data: [method, ...parts] }) => {
  handled += 1;
  if (method !== "resize" && memory) Atomics.sub(new Int32Array(memory), Word.WAITING, 1);
  if (method === "resize") size = parts;
  else page[method](...parts);
  draw();
});

onmessage = guarded(({ data }) => {
  ({ memory, size } = data);
  wasm_bindgen.initSync({ module: data.module });
  page = new wasm_bindgen.Page(data.fragment);
  onmessage = handle;
  if (data.draft) page.restore(data.draft.text, data.draft.isUnsaved);
  if (data.warning) page.warn(data.warning);
  draw();
});

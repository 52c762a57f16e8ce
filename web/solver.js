// The page's side of the solver: loads Z3 at first use, and passes on the debugger's requests.

/** @type {Promise<WebAssembly.Module> | undefined} */
let z3Module;
/** @type {Worker | undefined} */
let z3Worker;

/**
 * Without `commands`, the request is for a solver that has forgotten everything.
 * @param {SharedArrayBuffer} memory
 * @param {{request: number, commands?: string}} message
 */
async function askSolver(memory, { request, commands }) {
  try {
    z3Module ??= fetch("z3/z3-built.wasm").then((file) => file.arrayBuffer()).then(WebAssembly.compile);
    const module = await z3Module;
    z3Worker ??= new Worker("z3/worker.js");
    z3Worker.onerror = () => {
      stopSolver();
      answer(memory, request, null);
    };
    z3Worker.postMessage({ module, memory, request, commands });
  } catch {
    z3Module = undefined;
    answer(memory, request, null);
  }
}

function stopSolver() {
  z3Worker?.terminate();
  z3Worker = undefined;
}

/** A plain host sends no isolation headers, so a service worker beside the page adds them. */
function isolate() {
  if (crossOriginIsolated || !location.protocol.startsWith("http")) return;
  window.coi = { quiet: true };
  document.head.append(Object.assign(document.createElement("script"), { src: "coi-serviceworker.js" }));
}

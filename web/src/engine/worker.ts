// Runs the engine apart from the page, so that no slow step freezes the tab.

import { Engine, decode, encode, initSync } from "../../generated/whilst";
import type { Call, Message, SolverReply } from "./messages";
import { Z3 } from "./z3";

let engine: Engine | undefined;
let z3: Z3 | undefined;
/** The replies that an earlier worker got in this job, before Z3 hung and that worker was ended. */
let known: SolverReply[] = [];

const post = (message: Message) => postMessage(message);

/** What `src/page/imports.rs` calls. */
const embedder = {
  deliver: (name: string, contents: Uint8Array) => post({ kind: "file", name, contents: contents.slice() }),
  startSolver(): boolean {
    z3?.restart();
    return z3 !== undefined;
  },
  askSolver(commands: string, milliseconds: number): SolverReply {
    if (known.length > 0) return known.shift() ?? null;
    post({ kind: "asking", milliseconds });
    const reply = z3?.ask(commands) ?? null;
    post({ kind: "answered", reply });
    return reply;
  },
};
Object.assign(globalThis, { embedder });

function carryOut(call: Call): unknown {
  switch (call.method) {
    case "start":
      initSync({ module: call.module });
      engine = new Engine();
      return null;
    case "perform":
      return engine?.perform(call.request, call.viewport);
    case "ask":
      known = call.replies;
      return engine?.ask(call.question);
    case "loadSolver":
      return Z3.load(call.files).then((loaded) => {
        z3 = loaded;
      });
    case "decode":
      return decode(call.name, call.bytes);
    case "encode":
      return encode(call.original, call.text);
  }
}

onmessage = async ({ data }: MessageEvent<Call>) => {
  try {
    post({ kind: "result", value: await carryOut(data) });
  } catch (error) {
    // The engine refuses with a string. Anything else is a trap, which leaves it in an unknown state.
    post({ kind: typeof error === "string" ? "refused" : "crashed", cause: String(error) });
  }
};

// What the page and a worker send each other.

export interface SolverFiles {
  module: WebAssembly.Module;
  script: string;
}

/** A reply of the solver, or null for a question that it did not answer in time. */
export type SolverReply = string | null;

export type Call =
  | { method: "start"; module: WebAssembly.Module }
  | { method: "perform"; request: string; viewport: string }
  | { method: "ask"; question: string; replies: SolverReply[] }
  | { method: "loadSolver"; files: SolverFiles }
  | { method: "decode"; name: string; bytes: Uint8Array }
  | { method: "encode"; original: Uint8Array; text: string };

/** A worker answers calls in order, each with `result`, `refused` or `crashed`. */
export type Message =
  | { kind: "result"; value: unknown }
  | { kind: "refused" | "crashed"; cause: string }
  | { kind: "file"; name: string; contents: Uint8Array<ArrayBuffer> }
  | { kind: "asking"; milliseconds: number }
  | { kind: "answered"; reply: SolverReply };

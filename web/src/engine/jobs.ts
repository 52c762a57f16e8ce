// Long jobs, such as proofs. They have a worker of their own, which is ended to cancel one.

import { signal } from "@preact/signals";
import { Client, causeOf } from "./client";
import type { SolverFiles, SolverReply } from "./messages";
import type { Document, Job, JobResult } from "./types";

declare const Z3_BYTES: number;

export class Cancelled extends Error {}

/** What the job under way is doing. */
export const jobProgress = signal<string | null>(null);
/** Why the last job that wanted Z3 had to do without. */
export const solverProblem = signal<string | null>(null);

let worker: { client: Client; hasSolver: boolean } | undefined;
let solverFiles: SolverFiles | undefined;
let current: AbortController | undefined;

export function cancelJob(): void {
  if (!current) return;
  current.abort(new Cancelled());
  endWorker();
  [current, jobProgress.value] = [undefined, null];
}

function endWorker(): void {
  worker?.client.end("it was ended");
  worker = undefined;
}

async function fetchSolver(signal: AbortSignal): Promise<SolverFiles> {
  if (!location.protocol.startsWith("http"))
    throw new Error("a page that is opened from disk cannot load it");
  const response = await fetch("z3/z3-built.wasm", { signal });
  if (!response.ok || !response.body) throw new Error("its folder z3 is not beside the page");
  let loaded = 0;
  const counting = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      loaded += chunk.length;
      if (!signal.aborted) jobProgress.value = `Loading Z3: ${Math.floor((100 * loaded) / Z3_BYTES)}%`;
      stream.enqueue(chunk);
    },
  });
  const module = await WebAssembly.compile(
    await new Response(response.body.pipeThrough(counting)).arrayBuffer(),
  );
  return { module, script: new URL("z3/z3-built.js", location.href).href };
}

async function readyWorker(wantsSolver: boolean, signal: AbortSignal): Promise<Client> {
  const ready = (worker ??= { client: new Client(), hasSolver: false });
  if (!wantsSolver || ready.hasSolver) return ready.client;
  try {
    jobProgress.value = "Loading Z3";
    await ready.client.call({ method: "loadSolver", files: (solverFiles ??= await fetchSolver(signal)) });
    [ready.hasSolver, solverProblem.value] = [true, null];
    return ready.client;
  } catch (error) {
    signal.throwIfAborted();
    const cause = error instanceof Error ? error.message : String(error);
    solverProblem.value = `There is no Z3 here: ${/memory/i.test(cause) ? "this device will not reserve the 2 GiB that it needs" : cause}.`;
    endWorker();
    return readyWorker(false, signal);
  }
}

/**
 * Z3 cannot be interrupted, so a question that hangs ends its worker. The job is deterministic: it
 * starts again with the replies so far, and is told that this question was not answered in time.
 */
async function attempt(document: Document, job: Job, doing: string, signal: AbortSignal): Promise<JobResult> {
  const replies: SolverReply[] = [];
  for (;;) {
    const client = await readyWorker(["prove", "equiv", "path"].includes(job.kind), signal);
    signal.throwIfAborted();
    jobProgress.value = doing;
    const question: { timer?: number } = {};
    client.listener = (message) => {
      clearTimeout(question.timer);
      question.timer =
        message.kind === "asking" ? window.setTimeout(endWorker, message.milliseconds) : undefined;
      if (message.kind === "answered") replies.push(message.reply);
    };
    try {
      return await client.ask({ kind: "job", document, job }, replies);
    } catch (error) {
      clearTimeout(question.timer);
      signal.throwIfAborted();
      endWorker();
      if (question.timer === undefined) throw new Error(causeOf(error), { cause: error });
      replies.push(null);
    }
  }
}

/** Starts a job in the place of any other. It throws `Cancelled` if it is cancelled or replaced. */
export async function runJob<Asked extends Job>(
  document: Document,
  job: Asked,
  doing: string,
): Promise<Extract<JobResult, { kind: Asked["kind"] }>> {
  cancelJob();
  const own = (current = new AbortController());
  jobProgress.value = doing;
  try {
    return (await attempt(document, job, doing, own.signal)) as Extract<JobResult, { kind: Asked["kind"] }>;
  } finally {
    if (current === own) [current, jobProgress.value] = [undefined, null];
  }
}

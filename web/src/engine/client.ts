// The page's side of a worker.

import type { Call, Message, SolverReply } from "./messages";
import type { Answer, Question, Request, Update, Viewport } from "./types";

/** The worker has failed, or has been ended, and must be replaced. */
export class Crash extends Error {}

type Content<Kind> = Extract<Answer, { kind: Kind }>["content"];

/** A part of the page that is kept compressed, in base 64. */
export function unpack(id: string): Response {
  const text = atob(document.getElementById(id)?.textContent ?? "");
  // `Uint8Array.from` would make a string for each of a million bytes, which delays the first screen.
  const bytes = new Uint8Array(text.length);
  for (let place = 0; place < text.length; place++) bytes[place] = text.charCodeAt(place);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream, { headers: { "content-type": "application/wasm" } });
}

let compiled: Promise<WebAssembly.Module> | undefined;
let script: string | undefined;

export class Client {
  /** Hears what the worker says between results. */
  listener: (message: Message) => void = () => undefined;
  private readonly worker: Worker;
  private readonly started: Promise<unknown>;
  private waiting: { resolve: (value: unknown) => void; reject: (error: Error) => void }[] = [];
  private crash: Crash | undefined;

  constructor() {
    script ??= URL.createObjectURL(
      new Blob([document.getElementById("worker")?.textContent ?? ""], { type: "text/javascript" }),
    );
    this.worker = new Worker(script);
    this.worker.onmessage = ({ data }: MessageEvent<Message>) => this.receive(data);
    this.worker.onerror = (event) => this.end(event.message || "its worker did not start");
    compiled ??= WebAssembly.compileStreaming(unpack("engine"));
    this.started = compiled.then((module) => this.post({ method: "start", module }));
    // Each call reports a failure to start, and a worker may be ended before it has had one.
    this.started.catch(() => undefined);
  }

  async call(call: Call): Promise<unknown> {
    await this.started;
    return this.post(call);
  }

  async perform(request: Request, viewport: Viewport): Promise<Update> {
    const call: Call = { method: "perform", request: json(request), viewport: json(viewport) };
    return JSON.parse((await this.call(call)) as string) as Update;
  }

  async ask<Asked extends Question>(
    question: Asked,
    replies: SolverReply[] = [],
  ): Promise<Content<Asked["kind"]>> {
    const answer = (await this.call({ method: "ask", question: json(question), replies })) as string;
    return (JSON.parse(answer) as { content: Content<Asked["kind"]> }).content;
  }

  end(cause: string): void {
    this.worker.terminate();
    const crash = (this.crash ??= new Crash(cause));
    for (const { reject } of this.waiting.splice(0)) reject(crash);
  }

  private post(call: Call): Promise<unknown> {
    if (this.crash) return Promise.reject(this.crash);
    this.worker.postMessage(call);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private receive(message: Message): void {
    if (message.kind === "result") this.waiting.shift()?.resolve(message.value);
    else if (message.kind === "refused") this.waiting.shift()?.reject(new Error(message.cause));
    else if (message.kind === "crashed") this.end(message.cause);
    else this.listener(message);
  }
}

/** Half of a surrogate pair is no text to Rust, so it becomes the replacement character. */
function json(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => (typeof part === "string" ? part.toWellFormed() : part));
}

export function causeOf(error: unknown): string {
  const cause = error instanceof Error ? error.message : String(error);
  if (!(error instanceof Crash)) return cause;
  return /stack|memory/i.test(cause)
    ? "That is too deep or too large for a browser"
    : `whilst has failed (${cause})`;
}

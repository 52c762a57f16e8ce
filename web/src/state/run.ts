// Sends requests to the engine, and takes in its updates.

import { batch } from "@preact/signals";
import { Client, Crash, causeOf } from "../engine/client";
import { cancelJob } from "../engine/jobs";
import type { Detail, Reply, Request, Update, Viewport } from "../engine/types";
import { deliver } from "./files";
import * as state from "./signals";
import { act, setLayout } from "./verbs";

const SOURCE_ROWS = 120;
/** Milliseconds between the steps of auto-play, slowest first. */
export const PACES = [2000, 1000, 500, 250, 100, 40, 10];

let client: Client | undefined;
let isRecovering = false;
let timer = 0;
/** How many requests are on their way. Only the last of them goes on with a job. */
let inFlight = 0;

export function engine(): Client {
  client ??= new Client();
  client.listener = (message) => {
    if (message.kind === "file") deliver(message.name, message.contents);
  };
  return client;
}

function viewport(): Viewport {
  const layout = state.draft.value?.layout;
  return {
    residual_lines: 40,
    listing_lines: 40,
    moves: 16,
    source: { around: state.selectedLine.value, rows: SOURCE_ROWS },
    heap_rows: 25,
    cells: 24,
    output_rows: 64,
    variable: state.selectedVariable.value,
    bars: 48,
    trace: { around: null, rows: 15 },
    table: { around: null, rows: 24 },
    has_timeline: true,
    derivation_parts: 64,
    has_tree: layout === "tree",
  };
}

/** Returns whether the request was carried out. */
export async function send(request: Request): Promise<boolean> {
  const asked = engine();
  try {
    inFlight++;
    const update = await asked.perform(request, viewport()).finally(() => inFlight--);
    const hasFailed = update.replies[0]?.kind === "invalid" || update.replies[0]?.kind === "refused";
    // The engine still has the run of the document before, which must not be taken for this one's.
    const isOwn = state.snapshot.value !== null || (request.kind === "open" && !hasFailed);
    batch(() => {
      if (isOwn) takeIn(update);
      update.replies.forEach(show);
    });
    if (isOwn && update.is_working && inFlight === 0) void send({ kind: "work" });
    return !hasFailed;
  } catch (error) {
    await complain(error, asked);
    return false;
  }
}

/** Says what went wrong. After a crash it also starts a new engine, at the place last stored. */
export async function complain(error: unknown, asked = client): Promise<void> {
  if (error instanceof Crash) {
    if (asked !== client) return;
    [client, state.snapshot.value, state.isWorking.value] = [undefined, null, false];
    stopPlaying();
    if (state.draft.value && !isRecovering) {
      isRecovering = true;
      state.changeDraft({ layout: "rule" });
      await send({ kind: "open", document: state.running(state.draft.value) });
      isRecovering = false;
    }
  }
  state.say(causeOf(error), "wrong");
}

function takeIn({ snapshot, place, is_working }: Update): void {
  [state.snapshot.value, state.isWorking.value] = [snapshot, is_working];
  // The exercise is drawn on the tree, which only that layout asks for.
  if (snapshot?.status.exercise && state.draft.value?.layout !== "tree") setLayout("tree");
  if (place !== null && place !== state.draft.value?.place) state.changeDraft({ place });
}

function show(reply: Reply): void {
  if (reply.kind === "screen") {
    act(reply.verb, reply.argument);
    return;
  }
  if (reply.kind !== "report") {
    stopPlaying();
    if (reply.kind === "refused") {
      state.say(reply.message, "wrong");
      return;
    }
    const { file, message } = reply.problem;
    state.say(file ? `Line ${file[1]} of ${file[0]}: ${message}` : message, "wrong");
    return;
  }
  const { change, stop, message, tone, detail } = reply;
  const status = state.snapshot.value?.status;
  if (stop !== null || !status?.applicable.includes(state.isPlayingForward.value ? "Step" : "Back"))
    stopPlaying();
  if (["restarted", "reloaded", "opened"].includes(change.kind)) {
    cancelJob();
    state.proof.value = null;
  }
  if (change.kind === "opened" && status?.sizes.is_long && state.draft.value?.place === "")
    setLayout("source");
  if (change.kind === "answered") void send({ kind: "tick", is_forward: true });
  // The status line has the message of a stop, for as long as the run stays there.
  state.say(
    status?.stopped_by === message
      ? ""
      : change.kind === "found_origin"
        ? `${message}, on line ${change.line}`
        : message,
    tone,
  );
  state.sheet.value = sheetFor(detail) ?? state.sheet.value;
}

function sheetFor(detail: Detail): state.Sheet | null {
  switch (detail.kind) {
    case "link":
      return { kind: "share", fragment: detail.content };
    case "rules":
      return { kind: "rules", book: detail.content };
    case "derivation":
      return { kind: "derivation", title: "Derivation", figure: detail.content };
    case "outcomes":
      return { kind: "outcomes", list: detail.content };
    case "test":
      return { kind: "test", report: detail.content };
    case "backtrace":
      return { kind: "text", title: "Open calls, innermost first", text: detail.content.join("\n") };
    default:
      return null;
  }
}

export function command(line: string): void {
  stopPlaying();
  state.selectedLine.value = null;
  void send({ kind: "command", line });
}

/** Asks for a new snapshot, after the viewport has changed. */
export function refresh(): void {
  if (state.snapshot.value) void send({ kind: "work" });
}

export function play(isForward: boolean): void {
  stopPlaying();
  state.isPlayingForward.value = isForward;
  const tick = async () => {
    const own = timer;
    if (!state.isWorking.value) await send({ kind: "tick", is_forward: isForward });
    if (timer === own) timer = window.setTimeout(() => void tick(), PACES[state.pace.value]);
  };
  timer = window.setTimeout(() => void tick());
}

export function stopPlaying(): void {
  clearTimeout(timer);
  [timer, state.isPlayingForward.value] = [0, null];
}

export function pause(): void {
  stopPlaying();
  cancelJob();
  state.say("Paused");
  if (state.isWorking.value) void send({ kind: "pause" });
}

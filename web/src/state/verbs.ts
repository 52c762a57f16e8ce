// What each command of the debugger does in the page, whether a key, a button or a line asks for it.

import { unpack } from "../engine/client";
import { Cancelled, runJob } from "../engine/jobs";
import type { CommandEntry, Document, Job, JobResult, TextFile, Verb } from "../engine/types";
import { openSample, runText } from "./documents";
import type { Layout } from "./drafts";
import { PACES, command, complain, engine, play, refresh, send } from "./run";
import * as state from "./signals";

export const LAYOUTS: Layout[] = ["rule", "source", "tree"];
/** The browser has its own ways to do these. */
export const NOT_IN_PAGE: Verb[] = ["Edit", "Zoom", "Focus", "Up", "Down", "Open", "Cancel", "Quit"];

export const entries = (): CommandEntry[] =>
  state.catalogue.value?.commands.flatMap(([, group]) => group) ?? [];

/** Runs a job on the program that runs. Returns null if it was cancelled or has failed. */
export async function job<Asked extends Job>(
  asked: Asked,
  doing: string,
  document?: Document,
): Promise<Extract<JobResult, { kind: Asked["kind"] }> | null> {
  if (!state.draft.value) return null;
  state.say("");
  try {
    return await runJob(document ?? state.running(state.draft.value), asked, doing);
  } catch (error) {
    if (!(error instanceof Cancelled)) await complain(error);
    return null;
  }
}

async function prove(options: string): Promise<void> {
  const proof = await job({ kind: "prove", options }, "Proving");
  if (proof) [state.proof.value, state.sheet.value] = [proof, { kind: "proof", proof }];
}

/** Tests the rule-set file as it is written, even if it has not been run. */
export async function testRules(key: TextFile | null): Promise<void> {
  if (!state.draft.value) return;
  const tested = await job({ kind: "test", key }, "Testing", state.written(state.draft.value));
  if (tested) state.sheet.value = { kind: "test", report: tested.report };
}

/** Opens the run that breaks an obligation, at the step where it does. */
export async function replay(place: string): Promise<void> {
  if (!state.draft.value) return;
  const proof = state.proof.value;
  state.sheet.value = null;
  await send({ kind: "open", document: { ...state.running(state.draft.value), place } });
  state.proof.value = proof;
}

function openSheet(sheet: Promise<state.Sheet>): void {
  sheet.then((ready) => (state.sheet.value = ready), complain);
}

export function showBigStepTree(): void {
  openSheet(
    engine()
      .ask({ kind: "big_step_tree" })
      .then((figure) => ({ kind: "derivation", title: "Big-step derivation", figure })),
  );
}

export function showWholeValue(variable: number, title: string): void {
  openSheet(
    engine()
      .ask({ kind: "whole_value", variable })
      .then((text) => ({ kind: "text", title, text })),
  );
}

export function showLicences(): void {
  openSheet(
    unpack("notices")
      .text()
      .then((text) => ({ kind: "text", title: "Licences", text })),
  );
}

function showWarnings(): void {
  const reports = engine()
    .ask({ kind: "warnings" })
    .then((all) => all.map((warning) => warning.report).join("\n\n"));
  openSheet(reports.then((text) => ({ kind: "text", title: "Warnings", text: text || "There are none." })));
}

export function setLayout(layout: Layout): void {
  state.changeDraft({ layout });
  refresh();
}

export function showLine(line: number): void {
  state.selectedLine.value = line;
  refresh();
}

function search(text: string): void {
  const lines = state.draft.value
    ? state.running(state.draft.value).program.text.toLowerCase().split("\n")
    : [];
  const found = lines.flatMap((line, index) => (line.includes(text.toLowerCase()) ? [index + 1] : []));
  const line = found.find((number) => number > (state.selectedLine.value ?? 0)) ?? found[0];
  if (line === undefined) {
    state.say(`No line has ${text}`, "wrong");
    return;
  }
  showLine(line);
  state.say(`Line ${line}, match ${found.indexOf(line) + 1} of ${found.length}`);
}

/** Carries out a verb. One that lacks its argument opens the command line for it. */
export function act(verb: Verb, argument = ""): void {
  const [entry, shown] = [entries().find((known) => known.verb === verb), state.snapshot.value];
  const layout = state.draft.value?.layout ?? "rule";
  const selected = shown?.heap.entries.find(({ id }) => id === state.selectedVariable.value)?.name;
  switch (verb) {
    case "Play":
    case "ReversePlay":
      if (state.applicable.value.has(verb)) play(verb === "Play");
      break;
    case "Faster":
    case "Slower":
      state.pace.value = Math.min(
        Math.max(state.pace.value + (verb === "Faster" ? 1 : -1), 0),
        PACES.length - 1,
      );
      break;
    case "Layout":
      setLayout(LAYOUTS.find((name) => name === argument) ?? LAYOUTS[LAYOUTS.indexOf(layout) + 1] ?? "rule");
      break;
    case "Source":
      setLayout(layout === "source" ? "rule" : "source");
      break;
    case "Prove":
      void prove(argument);
      break;
    case "Quiz":
      if (layout === "tree" && !shown?.status.quiz) command("build");
      else void send({ kind: "quiz", action: { kind: "toggle" } });
      break;
    case "Derive":
      if (shown?.status.taken || shown?.status.quiz) state.sheet.value = { kind: "step" };
      else showBigStepTree();
      break;
    case "Warnings":
      showWarnings();
      break;
    case "Help":
      state.sheet.value = { kind: "commands" };
      break;
    case "Export":
      state.sheet.value = { kind: "export" };
      break;
    case "Type":
    case "Edit":
      state.changeDraft({ tab: "program" });
      break;
    case "Reload":
      void runText(false);
      break;
    case "OpenProgram":
    case "Quit":
      if (argument) void openSample(argument);
      else state.isAtHome.value = true;
      break;
    case "Prompt":
      state.commandLine.value = { start: "" };
      break;
    default: {
      const given = argument || (["Watch", "Origin", "Symbol"].includes(verb) ? (selected ?? "") : "");
      if (!entry?.name) break;
      if (!given && /^[^[]/.test(entry.arguments)) state.commandLine.value = { start: `${entry.name} ` };
      else if (verb === "Search") search(given);
      else command(`${entry.name} ${given}`);
    }
  }
}

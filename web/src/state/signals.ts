// All that the page remembers. The views read it, and the other files of this folder change it.

import { computed, signal } from "@preact/signals";
import type * as Engine from "../engine/types";
import { rememberShown } from "./address";
import { type Draft, type Summary, type Texts, saveDraft } from "./drafts";

export type Proof = Extract<Engine.JobResult, { kind: "prove" }>;

/** What is open over the page. */
export type Sheet =
  | { kind: "commands" | "export" | "step" }
  | { kind: "share"; fragment: string }
  | { kind: "rules"; book: Engine.RuleBook }
  | { kind: "derivation"; title: string; figure: Engine.DerivationFigure }
  | { kind: "test"; report: Engine.TestReport }
  | { kind: "outcomes"; list: Engine.OutcomeList }
  | { kind: "proof"; proof: Proof }
  | { kind: "text"; title: string; text: string }
  | { kind: "file"; name: string; contents: Uint8Array<ArrayBuffer> };

export interface Notice {
  message: string;
  tone: Engine.Tone;
}

export const catalogue = signal<Engine.Catalogue | null>(null);
export const draft = signal<Draft | null>(null);
/** How many documents have been opened. The views of each are made anew, so that nothing carries over. */
export const openings = signal(0);
/** Whether the list of programs is shown, in the place of the document. */
export const isAtHome = signal(false);
/** Null until the open document has been run. */
export const snapshot = signal<Engine.Snapshot | null>(null);
export const isWorking = signal(false);
export const sheet = signal<Sheet | null>(null);
export const notice = signal<Notice | null>(null);
/** An edited document that came from the link which has just been opened again. */
export const earlierWork = signal<Summary | null>(null);
export const proof = signal<Proof | null>(null);
export const selectedVariable = signal<Engine.VarId | null>(null);
export const selectedLine = signal<number | null>(null);
export const isPlayingForward = signal<boolean | null>(null);
export const pace = signal(2);
/** What stands in the command line. It is a new object each time that the line is to take the keys. */
export const commandLine = signal<{ start: string } | null>(null);

export const applicable = computed(() => new Set(snapshot.value?.status.applicable));

export function say(message: string, tone: Engine.Tone = "plain"): void {
  notice.value = message
    ? { message: message.replace(/^./, (first) => (tone === "wrong" ? first.toUpperCase() : first)), tone }
    : null;
}

export function keep(whole: Draft): void {
  const id = saveDraft(whole);
  draft.value = { ...whole, id };
  rememberShown(id);
}

export function changeDraft(change: Partial<Draft>): void {
  if (draft.value) keep({ ...draft.value, ...change });
}

/** The run on show stays that of the old text, until the new one is run. */
export function editTexts(change: Partial<Texts>): void {
  if (!draft.value) return;
  const { texts } = draft.value;
  const isNewCode = snapshot.value !== null && ("program" in change || "rules" in change);
  const ran = texts.ran ?? (isNewCode ? { program: texts.program, rules: texts.rules } : null);
  changeDraft({ texts: { ...texts, ran, ...change }, isEdited: true });
}

/** The document as it is written now. */
export function written({ texts, place }: Draft): Engine.Document {
  return { program: texts.program, rules: texts.rules, place };
}

/** The document as it runs. */
export function running(whole: Draft): Engine.Document {
  return { ...written(whole), ...whole.texts.ran };
}

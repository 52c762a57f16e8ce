// Opens documents: from links, files, pasted text and storage. Each starts clean, and the one before
// stays in storage.

import { batch } from "@preact/signals";
import { causeOf } from "../engine/client";
import { cancelJob } from "../engine/jobs";
import type { Document, TextFile } from "../engine/types";
import { clearLink, rememberShown, shownBefore } from "./address";
import { type Draft, hashOf, loadDraft, newId, recent, storageProblem } from "./drafts";
import { complain, engine, send, stopPlaying } from "./run";
import * as state from "./signals";

export const MAX_TEXT_BYTES = 8 << 20;

/** A link without a program has its settings for the first one that is picked. */
let firstSettings: Document | undefined;

function withFirstSettings(document: Document): Document {
  const settings = firstSettings;
  firstSettings = undefined;
  return { ...document, rules: settings?.rules ?? document.rules, place: settings?.place ?? "" };
}

function draftOf({ program, rules, place }: Document): Draft {
  const texts = { program, rules, ran: null, original: null, answer: "", other: "" };
  return {
    id: newId(),
    name: program.name,
    place,
    layout: "rule",
    tab: "run",
    link: null,
    isEdited: false,
    updated: 0,
    stamp: "",
    texts,
  };
}

export const isAtRisk = () => storageProblem.value !== null && state.draft.value?.isEdited === true;

/** A document that cannot be run opens in its editor. Returns false if the user keeps the old one. */
async function open(next: Draft): Promise<boolean> {
  if (isAtRisk() && !confirm("Your text is not stored, and will be lost. Open the other program even so?"))
    return false;
  stopPlaying();
  cancelJob();
  batch(() => {
    state.keep(next);
    state.openings.value++;
    for (const part of [
      state.snapshot,
      state.sheet,
      state.notice,
      state.proof,
      state.earlierWork,
      state.selectedVariable,
      state.selectedLine,
      state.commandLine,
    ]) {
      part.value = null;
    }
    [state.isAtHome.value, state.isWorking.value] = [false, true];
  });
  const hasRun =
    next.texts.program.text.trim() !== "" && (await send({ kind: "open", document: state.running(next) }));
  if (!hasRun) state.isWorking.value = false;
  if (!hasRun && next.tab === "run") state.changeDraft({ tab: "program" });
  return true;
}

async function openChosen(next: Draft): Promise<void> {
  if (!(await open(next))) return;
  rememberShown(null);
  clearLink();
  rememberShown(state.draft.value?.id ?? null);
}

export async function openStored(id: string): Promise<void> {
  const found = loadDraft(id);
  if (found) await openChosen(found);
  else state.say("That document is no longer stored", "wrong");
}

export async function openSample(name: string): Promise<void> {
  try {
    await openChosen(
      draftOf(
        withFirstSettings(
          await engine().ask({ kind: "link", fragment: `sample=${encodeURIComponent(name)}` }),
        ),
      ),
    );
  } catch (error) {
    await complain(error);
  }
}

export async function openText(text: string): Promise<void> {
  if (text.length > MAX_TEXT_BYTES) {
    state.say("That is too much: the limit is 8 MiB", "wrong");
    return;
  }
  const blank = draftOf(
    withFirstSettings({ program: { name: "untitled.while", text }, rules: null, place: "" }),
  );
  await openChosen({ ...blank, tab: "program", isEdited: text !== "" });
}

/** Opens what the address says: the document that was here before a reload, or else its link. */
export async function openAddress(isAtStart: boolean): Promise<void> {
  const before = loadDraft(shownBefore(isAtStart) ?? "");
  if (before) {
    await open(before);
    return;
  }
  try {
    const document = await engine().ask({ kind: "link", fragment: location.hash });
    if (document.program.name === "") {
      [firstSettings, state.isAtHome.value] = [document, true];
      return;
    }
    const link = hashOf(location.hash);
    const earlier = recent().find((other) => other.link === link && other.isEdited);
    if (await open({ ...draftOf(document), link })) state.earlierWork.value = earlier ?? null;
  } catch (error) {
    state.isAtHome.value ||= state.draft.value === null;
    state.say(`This link cannot be opened: ${causeOf(error)}`, "wrong");
    if (state.draft.value) rememberShown(state.draft.value.id);
  }
}

async function read(file: File): Promise<TextFile & { bytes: Uint8Array }> {
  if (file.size > MAX_TEXT_BYTES) throw new Error(`${file.name} is too large: the limit is 8 MiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  return {
    name: file.name,
    text: (await engine().call({ method: "decode", name: file.name, bytes })) as string,
    bytes,
  };
}

export async function readText(file: File): Promise<string | null> {
  try {
    return (await read(file)).text;
  } catch (error) {
    await complain(error);
    return null;
  }
}

/** Opens a program, a rule-set file, or both. Rules alone make a new document of the open program. */
export async function openFiles(files: File[]): Promise<void> {
  try {
    const isRules = (file: File) => /\.toml$/i.test(file.name);
    const [programs, ruleFiles] = [files.filter((file) => !isRules(file)), files.filter(isRules)];
    if (programs.length > 1 || ruleFiles.length > 1)
      throw new Error("open one program at a time, with its rule-set file if it has one");
    const [opened, rules] = await Promise.all([
      programs[0] && read(programs[0]),
      ruleFiles[0] && read(ruleFiles[0]),
    ]);
    const program = opened ?? state.draft.value?.texts.program ?? { name: "untitled.while", text: "" };
    if (!opened && !rules) return;

    const place = rules ? `semantics=${encodeURIComponent(rules.name)}` : "";
    const next = draftOf({
      program: { name: program.name, text: program.text },
      rules: rules ? { name: rules.name, text: rules.text } : null,
      place,
    });
    const isPlain =
      opened?.text === new TextDecoder("utf-8", { ignoreBOM: true }).decode(opened?.bytes) &&
      !opened.text.includes("\uFFFD");
    next.texts.original =
      opened && !isPlain ? Array.from(opened.bytes, (byte) => String.fromCharCode(byte)).join("") : null;
    await openChosen({ ...next, isEdited: true });
  } catch (error) {
    await complain(error);
  }
}

/** Runs the text as it is now. If it has an error, the old run stays. */
export async function runText(takesRules: boolean): Promise<void> {
  if (!state.draft.value) return;
  const document = state.written(state.draft.value);
  stopPlaying();
  [state.selectedVariable.value, state.selectedLine.value] = [null, null];
  // The step that was stored is one of another text, but the settings still hold.
  const settings = new URLSearchParams(document.place);
  for (const name of ["x", "watch", "break"]) settings.delete(name);
  if (takesRules && document.rules) settings.set("semantics", document.rules.name);
  const hasRun = state.snapshot.value
    ? await send({ kind: "run", document, takes_rules: takesRules })
    : await send({ kind: "open", document: { ...document, place: settings.toString() } });
  if (hasRun) state.changeDraft({ tab: "run", texts: { ...state.draft.value.texts, ran: null } });
}

// Keeps each document in the browser's storage. This is a stored format, which docs/classroom.md
// describes.

import { signal } from "@preact/signals";
import type { TextFile } from "../engine/types";

export type Layout = "rule" | "source" | "tree";
export type Tab = "run" | "program" | "rules" | "check" | "compare";

export interface Texts {
  program: TextFile;
  rules: TextFile | null;
  /** What the run on show is of, where that is not the two above. */
  ran: { program: TextFile; rules: TextFile | null } | null;
  /** The bytes of the file that was opened, one a character, if they are not plain UTF-8. */
  original: string | null;
  answer: string;
  other: string;
}

/** The part that changes at every step. It is kept apart, so that a step never writes the texts. */
export interface Summary {
  id: string;
  name: string;
  place: string;
  layout: Layout;
  tab: Tab;
  /** A hash of the link that it came from. */
  link: string | null;
  isEdited: boolean;
  updated: number;
  /** Changes with every write, so that a write by another tab or frame is noticed. */
  stamp: string;
}

export interface Draft extends Summary {
  texts: Texts;
}

const PREFIX = "whilst.1.";
/** So many documents that were only looked at are kept. Those that were edited are never dropped. */
const MAX_UNEDITED = 12;

/** Why the open document is not being kept. */
export const storageProblem = signal<string | null>(null);
let written: { id: string; stamp: string; texts: Texts } | undefined;

export const newId = () => crypto.getRandomValues(new Uint32Array(2)).join("-");

export function hashOf(text: string): string {
  let hash = 0;
  for (let place = 0; place < text.length; place++) hash = (Math.imul(hash, 31) + text.charCodeAt(place)) | 0;
  return `${text.length}:${hash}`;
}

/** Storage may be denied, and then even naming it throws. */
export function stored(storage: "localStorage" | "sessionStorage", key: string): unknown {
  try {
    return JSON.parse(window[storage].getItem(PREFIX + key) ?? "null");
  } catch {
    return null;
  }
}

/** Returns the error, if the value could not be stored. */
export function store(storage: "localStorage" | "sessionStorage", key: string, value: unknown): unknown {
  try {
    if (value === null) window[storage].removeItem(PREFIX + key);
    else window[storage].setItem(PREFIX + key, JSON.stringify(value));
    return null;
  } catch (error) {
    return error;
  }
}

const summaryOf = (id: string) => stored("localStorage", `summary.${id}`) as Summary | null;

/** The documents that are kept, the latest first. */
export function recent(): Summary[] {
  try {
    const ids = Object.keys(localStorage).flatMap((key) =>
      key.startsWith(`${PREFIX}summary.`) ? key.split(".").slice(-1) : [],
    );
    return ids.flatMap((id) => summaryOf(id) ?? []).sort((one, other) => other.updated - one.updated);
  } catch {
    return [];
  }
}

export function loadDraft(id: string): Draft | null {
  const [summary, texts] = [summaryOf(id), stored("localStorage", `texts.${id}`) as Texts | null];
  if (!summary || !texts) return null;
  written = { id, stamp: summary.stamp, texts };
  return { ...summary, texts };
}

export function deleteDraft(id: string): void {
  for (const part of ["summary", "texts"]) store("localStorage", `${part}.${id}`, null);
}

/** Returns the id that it is kept under. That is a new one if another tab has written the old one. */
export function saveDraft({ texts, ...summary }: Draft): string {
  const known = written?.id === summary.id ? written : undefined;
  const isOurs = known !== undefined && summaryOf(summary.id)?.stamp === known.stamp;
  const id = known && !isOurs ? newId() : summary.id;
  if (!isOurs)
    recent()
      .filter((other) => !other.isEdited)
      .slice(MAX_UNEDITED)
      .forEach((other) => deleteDraft(other.id));

  const stamp = newId();
  const error =
    (isOurs && known.texts === texts ? null : store("localStorage", `texts.${id}`, texts)) ??
    store("localStorage", `summary.${id}`, {
      ...summary,
      id,
      name: texts.program.name,
      stamp,
      updated: Date.now(),
    });
  if (error === null) written = { id, stamp, texts };
  const isFull = error instanceof DOMException && error.name === "QuotaExceededError";
  storageProblem.value =
    error === null
      ? null
      : isFull
        ? "This browser's storage is full"
        : "This browser does not let the page store anything";
  return id;
}

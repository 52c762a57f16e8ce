// The keys of the debugger, which are those of the terminal.

import { jobProgress } from "../engine/jobs";
import type { QuizAction, Verb } from "../engine/types";
import { command, pause, send } from "./run";
import * as state from "./signals";
import { NOT_IN_PAGE, act, entries, showBigStepTree } from "./verbs";

const NAMES: Partial<Record<string, string>> = { ArrowLeft: "←", ArrowRight: "→", " ": "Space" };
const TAKES_COUNT: Verb[] = [
  "Step",
  "Back",
  "Next",
  "ReverseNext",
  "Continue",
  "ReverseContinue",
  "Break",
  "Choose",
];

/** The digits that have been typed before a key. */
let count = "";
/** Whether the last key was the one that chooses a move, whose number comes next. */
let isChoosing = false;

/** On a layout without Latin letters, a key goes by its position. */
function nameOf({ key, code, shiftKey }: KeyboardEvent): string {
  const letter = /^\P{ASCII}$/u.test(key) ? /^Key(.)$/.exec(code)?.[1] : undefined;
  return letter ? (shiftKey ? letter : letter.toLowerCase()) : (NAMES[key] ?? key);
}

export function isTyping(target: EventTarget | null): boolean {
  return (
    target instanceof Element &&
    target.closest("input:not([type=range]), textarea, select, .cm-editor") !== null
  );
}

function quizAction(key: string, verb: Verb | undefined): QuizAction | null {
  const quiz = state.snapshot.value?.status.quiz;
  if (!quiz) return null;
  if (key === "Escape") return { kind: "toggle" };
  if (verb === "Step") return quiz.asks ? (key === "→" ? null : { kind: "reveal" }) : { kind: "ask" };
  return quiz.asks?.kind === "rule" && /^\d$/.test(key)
    ? { kind: "rule", option: (Number(key) + 9) % 10 }
    : null;
}

/** Returns whether the key was used. */
function press(key: string): boolean {
  const verb = entries().find((entry) => entry.keys.includes(key) && !NOT_IN_PAGE.includes(entry.verb))?.verb;
  const [before, wasChoosing] = [count, isChoosing];
  [count, isChoosing] = ["", false];
  if (state.sheet.value) {
    const isStepping = state.sheet.value.kind === "step" && !state.snapshot.value?.status.quiz;
    if (!isStepping || !["←", "→", "s", "S", "d"].includes(key)) return false;
    if (verb === "Derive") showBigStepTree();
    else if (verb) act(verb);
    return true;
  }
  const exercise = state.snapshot.value?.status.exercise;
  // The run and its derivations would give the answers away.
  if (exercise && !(verb && ["Build", "Quiz", "Prompt", "Rules", "Help"].includes(verb))) {
    const words = key === "←" ? "build undo" : key === "Escape" ? "build" : null;
    if (words) command(words);
    return words !== null;
  }
  const isBusy = state.isWorking.value || jobProgress.value !== null || state.isPlayingForward.value !== null;
  const action = quizAction(key, verb);
  if (isBusy && (verb || key === "Escape") && verb !== "Faster" && verb !== "Slower") pause();
  else if (action) void send({ kind: "quiz", action });
  else if (/^\d$/.test(key) && wasChoosing) act("Choose", key);
  else if (/^\d$/.test(key)) count = before + key;
  else if (!verb || (verb === "Step" && state.snapshot.value?.status.quiz)) return false;
  else if (verb === "Choose" && !before) isChoosing = true;
  else if (before && (verb === "Start" || verb === "End")) command(`goto ${before}`);
  else act(verb, TAKES_COUNT.includes(verb) ? before : "");
  return true;
}

export function onKey(event: KeyboardEvent): void {
  const isShown = !state.isAtHome.value && state.draft.value?.tab === "run" && state.snapshot.value !== null;
  const isShortcut = (event.ctrlKey || event.metaKey || event.altKey) && !event.getModifierState("AltGraph");
  if (!isShown || isShortcut || event.key === "Shift" || event.isComposing || isTyping(event.target)) return;
  // A control keeps the keys that work it, and a pane that was reached by Tab those that scroll it.
  const [key, target] = [nameOf(event), event.target instanceof Element ? event.target : null];
  if (key === "Space" && target?.matches("button:focus-visible, a, summary")) return;
  if (
    ["←", "→", "Home", "End", "PageUp", "PageDown"].includes(key) &&
    target?.matches(".scrolls:focus-visible")
  )
    return;
  if (press(key)) event.preventDefault();
}

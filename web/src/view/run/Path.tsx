// In a run with symbols: the path condition, and the sides of a guard.

import { signal } from "@preact/signals";
import { solverProblem } from "../../engine/jobs";
import type { PathView, Reach } from "../../engine/types";
import { command } from "../../state/run";
import { draft, say } from "../../state/signals";
import { job } from "../../state/verbs";
import { Ask, VerbButton } from "../parts";

/** What Z3 has said of one view of the path. The engine that steps has no solver. */
const solved = signal<{ about: string; path: PathView } | null>(null);

const keyOf = (path: PathView) => JSON.stringify([draft.value?.place, path]);

/** `path`, with all that is known of it. */
export const bestKnown = (path: PathView) => (solved.value?.about === keyOf(path) ? solved.value.path : path);

async function askSolver(path: PathView): Promise<void> {
  const about = keyOf(path);
  const result = await job({ kind: "path" }, "Asking Z3");
  if (result?.path) solved.value = { about, path: result.path };
  if (result && solverProblem.value) say(solverProblem.value, "wrong");
}

/** It is there only while something about the path is not known. */
export function AskSolver({ path }: { path: PathView }) {
  const isOpen =
    [path, ...path.sides].some(({ reach }) => reach.kind === "unknown") ||
    path.doubts.some(({ example }) => example === null);
  if (!isOpen || bestKnown(path) !== path) return null;
  return (
    <button type="button" onClick={() => void askSolver(path)}>
      Ask Z3
    </button>
  );
}

export function ReachNote({ reach }: { reach: Reach }) {
  if (reach.kind === "impossible") return <span class="tag wrong">impossible</span>;
  return reach.kind === "possible" && reach.example ? (
    <small class="faint">as for {reach.example}</small>
  ) : null;
}

export function Path({ path }: { path: PathView }) {
  const { facts, reach, doubts } = bestKnown(path);
  return (
    <>
      <h3>Path condition</h3>
      <p>
        {facts.length === 0 ? (
          <span class="faint">Nothing is assumed yet.</span>
        ) : (
          <>
            <code class="number">{facts.join(", ")}</code> <ReachNote reach={reach} />
          </>
        )}
      </p>
      {doubts.map(({ line, example }) => (
        <p class={example === null ? "faint" : "wrong"}>
          {example === null
            ? `? Line ${line} is not known on this path`
            : `✗ Line ${line} is false for ${example}`}
        </p>
      ))}
      <div class="row">
        <VerbButton verb="Example">Run it on numbers</VerbButton>
        {path.sides.length === 0 && <AskSolver path={path} />}
      </div>
      <Ask
        label="Assume"
        action="Restart"
        placeholder="n >= 1"
        onAnswer={(typed) => command(`assume ${typed}`)}
      />
    </>
  );
}

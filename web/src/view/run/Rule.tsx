// The derivation of the last step, and the big-step tree of the whole run.

import type { Snapshot } from "../../engine/types";
import { showBigStepTree } from "../../state/verbs";
import { Figure } from "../Figure";
import { Pane, Sentence, VerbButton } from "../parts";

export function StepFigure({ snapshot: { derivation, status } }: { snapshot: Snapshot }) {
  if (!derivation) return <p class="faint">No step yet. Each step's derivation appears here.</p>;
  // The rule that did the work is the first one inside the congruences.
  const working = derivation.congruences.reduce((count, [, times]) => count + times, 0);
  return <Figure key={status.step} figure={derivation.tree} here={working} />;
}

export function Rule({ snapshot }: { snapshot: Snapshot }) {
  const { failure, status } = snapshot;
  const note = !status.quiz && (
    <button type="button" onClick={showBigStepTree}>
      Big-step derivation
    </button>
  );
  return (
    <Pane title={failure ? "No rule applies" : "Derivation of this step"} area="derivation" note={note}>
      {failure ? (
        <>
          <p>
            <Sentence words={`There is no next step, because of this: ${failure.cause}.`} />
          </p>
          {failure.premise && <Figure figure={failure.premise} />}
        </>
      ) : (
        <StepFigure snapshot={snapshot} />
      )}
    </Pane>
  );
}

export function Tree({ snapshot: { tree, status } }: { snapshot: Snapshot }) {
  const note = <VerbButton verb="Build">{status.exercise ? "Put it away" : "Build it yourself"}</VerbButton>;
  const run = tree && "Ok" in tree ? tree.Ok : null;
  return (
    <Pane title="Big-step tree" area="derivation" note={note}>
      {tree && "Err" in tree && (
        <p>
          <Sentence words={`${tree.Err}.`} />
        </p>
      )}
      {run && <Figure figure={run.tree} here={run.here ?? undefined} marks={run.marks} />}
    </Pane>
  );
}

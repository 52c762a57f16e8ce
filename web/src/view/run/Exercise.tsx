// The question under the tree that a student is building.

import type { ExerciseState, GoalQuestion } from "../../engine/types";
import { command } from "../../state/run";
import { Ask, Pane, Rich, Sentence, VerbButton, counted, plain } from "../parts";

const build = (words: string) => command(`build ${words}`);

function Question({ asks }: { asks: GoalQuestion }) {
  const answer = (typed: string) => build(`result ${typed}`);
  switch (asks.kind) {
    case "rule":
      return (
        <div class="row" role="group" aria-label="Which rule derives this goal?">
          {asks.options.map((name) => (
            <button type="button" onClick={() => build(`rule ${name}`)}>
              <span class="rule">{name}</span>
            </button>
          ))}
        </div>
      );
    case "value":
      return <Ask key={plain(asks.goal)} label="Its value" action="Answer" takesFocus onAnswer={answer} />;
    case "result":
      return (
        <>
          <p class="figure">
            Before: <Rich text={asks.before} />
          </p>
          <Ask
            key={plain(asks.goal)}
            label="What changes"
            placeholder="x = 1, y = 2"
            action="Answer"
            takesFocus
            onAnswer={answer}
          />
          <p>
            <button type="button" onClick={() => answer("")}>
              Nothing changes
            </button>
          </p>
        </>
      );
  }
}

const TITLES = {
  rule: "Which rule derives this goal?",
  value: "What is its value?",
  result: "What is its result?",
};

export function Exercise({
  exercise: { asks, flaws, mistakes, hints, can_undo },
}: {
  exercise: ExerciseState;
}) {
  return (
    <Pane
      title={asks ? TITLES[asks.kind] : "The tree is whole"}
      area="question"
      note={`${counted(mistakes, "mistake")}, ${counted(hints, "hint")}`}
    >
      {asks && (
        <p class="figure" aria-live="polite">
          <Rich text={asks.goal} />
        </p>
      )}
      {asks && <Question asks={asks} />}
      {!asks && flaws.length === 0 && <p class="right">✓ Every node is right.</p>}
      {flaws.map((flaw) => (
        <p class="wrong">
          <Sentence words={`✗ ${flaw}`} />
        </p>
      ))}
      <div class="row">
        <button type="button" disabled={!can_undo} onClick={() => build("undo")}>
          Undo
        </button>
        <button type="button" disabled={!asks} onClick={() => build("hint")}>
          Hint
        </button>
        <VerbButton verb="Share">Hand it in as a link</VerbButton>
      </div>
    </Pane>
  );
}

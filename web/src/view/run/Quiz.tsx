// The open question of a quiz.

import type { Asked, QuizAction } from "../../engine/types";
import { send } from "../../state/run";
import { Ask, Pane } from "../parts";

const answer = (action: QuizAction) => void send({ kind: "quiz", action });

export function Quiz({ asks }: { asks: Asked }) {
  return (
    <Pane title="Quiz" area="derivation">
      {asks.kind === "rule" ? (
        <>
          <p class="lead">Which rule makes the next step?</p>
          <div class="row">
            {asks.options.map((name, option) => (
              <button type="button" onClick={() => answer({ kind: "rule", option })}>
                {option < 10 && <kbd aria-hidden="true">{(option + 1) % 10}</kbd>}{" "}
                <span class="rule">{name}</span>
              </button>
            ))}
          </div>
        </>
      ) : (
        <>
          <p class={asks.was_right ? "right" : "wrong"} role="status">
            {asks.was_right ? "✓" : "✗"} {asks.verdict}
          </p>
          <Ask
            label={`What is the new value of ${asks.name}?`}
            action="Answer"
            takesFocus
            onAnswer={(typed) => answer({ kind: "value", typed })}
          />
        </>
      )}
    </Pane>
  );
}

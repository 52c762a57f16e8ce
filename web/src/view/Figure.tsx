// A derivation, drawn as in a book: premises above a bar, the rule's name beside it, and the
// conclusion below.

import { useState } from "preact/hooks";
import type { DerivationFigure } from "../engine/types";
import { Rich, plain } from "./parts";

/** In a larger tree each rule's name is a button that folds what is above it. */
const SMALL_TREE = 14;
/** So many levels are drawn before the rest is folded, since a long loop makes a very deep tree. */
const OPEN_LEVELS = 12;

interface Props {
  figure: DerivationFigure;
  /** The inference to mark and keep in view. */
  here?: number;
  /** In an exercise, whether each inference is right, or null while it is open. */
  marks?: (boolean | null)[];
}

function Inference({ figure, index, level, here, marks }: Props & { index: number; level: number }) {
  const [choice, setChoice] = useState<boolean | null>(null);
  const inference = figure.inferences[index];
  if (!inference) return null;
  const { rule, conclusion, premises, conditions } = inference;
  const mark = marks?.[index];
  const judgment = (
    <span class={`judgment ${index === here ? "here" : ""}`}>
      {typeof mark === "boolean" && <strong class={mark ? "right" : "wrong"}>{mark ? "✓ " : "✗ "}</strong>}
      <Rich text={conclusion} />
    </span>
  );
  if (!rule) return judgment;

  const canFold = figure.inferences.length > SMALL_TREE && premises.length > 0;
  // The inferences of a subtree are listed together, starting with its root.
  const leadsHere = here !== undefined && index <= here && here <= lastAbove(figure, index);
  const isOpen = !canFold || (choice ?? (leadsHere || (level + 1) % OPEN_LEVELS !== 0));
  return (
    <div class="inference" role="group" aria-label={`By ${plain(rule) || "a rule"}`}>
      <div class="premises">
        {isOpen ? (
          premises.map((premise) => (
            <Inference
              key={premise}
              figure={figure}
              index={premise}
              level={level + 1}
              here={here}
              marks={marks}
            />
          ))
        ) : (
          <span class="faint">⋮</span>
        )}
        {isOpen &&
          conditions.map((condition) => (
            <span class="judgment">
              <Rich text={condition} />
            </span>
          ))}
      </div>
      <div class="conclusion">{judgment}</div>
      {canFold ? (
        <button type="button" class="label" aria-expanded={isOpen} onClick={() => setChoice(!isOpen)}>
          <Rich text={rule} />
          <span aria-hidden="true">{isOpen ? " −" : " +"}</span>
        </button>
      ) : (
        <span class="label">
          <Rich text={rule} />
        </span>
      )}
    </div>
  );
}

/** The last inference of the subtree that ends in `index`. */
function lastAbove(figure: DerivationFigure, index: number): number {
  let last = index;
  for (let next; (next = figure.inferences[last]?.premises.at(-1)) !== undefined;) last = next;
  return last;
}

/** The inferences from the root up to `wanted`. */
function pathTo(figure: DerivationFigure, wanted: number): number[] {
  const path = [];
  for (let index: number | undefined = 0; index !== undefined;) {
    path.push(index);
    index = figure.inferences[index]?.premises.findLast((premise) => premise <= wanted);
  }
  return path;
}

export function Figure({ figure, here, marks }: Props) {
  const path = pathTo(figure, here ?? 0);
  const hidden = Math.max(path.length - 3 * OPEN_LEVELS, 0);
  return (
    <div class="figure">
      <div class="proof">
        <Inference figure={figure} index={path[hidden] ?? 0} level={0} here={here} marks={marks} />
      </div>
      {hidden > 0 && <p class="faint">Below this are {hidden} more levels, down to the root.</p>}
      {figure.legend.length > 0 && (
        <ul class="legend" aria-label="What the names stand for">
          {figure.legend.map((entry) => (
            <li>
              <Rich text={entry} />
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}

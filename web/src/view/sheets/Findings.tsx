// The rule book, the outcomes of a search, and the obligations of a proof.

import { solverProblem } from "../../engine/jobs";
import type { OutcomeList, RuleBook, TestReport } from "../../engine/types";
import { send } from "../../state/run";
import { type Proof, sheet } from "../../state/signals";
import { act, replay } from "../../state/verbs";
import { Figure } from "../Figure";
import { Verdict } from "../Homework";
import { Rich, Scrolls, Sentence, counted, plain } from "../parts";

export function Rules({ book }: { book: RuleBook }) {
  return (
    <>
      {book.chapters.map(({ title, rules }) => (
        <>
          {title && <h3>{title}</h3>}
          <div class="book">
            {rules.map(({ figure, is_just_used }) => (
              <div class={is_just_used ? "here" : ""}>
                {is_just_used && <span class="tag">just used</span>}
                <Scrolls label={plain(figure.inferences[0]?.rule ?? [])}>
                  <Figure figure={figure} />
                </Scrolls>
              </div>
            ))}
          </div>
        </>
      ))}
    </>
  );
}

export function TestSheet({ report: { verdict, lines, accounts } }: { report: TestReport }) {
  return (
    <>
      <Verdict verdict={verdict} heading={verdict} lines={lines} />
      {accounts.map(({ title, figure, lines }) => (
        <>
          <h3>{title}</h3>
          <Scrolls label={title}>
            {figure && <Figure figure={figure} />}
            {lines.map((line) => (
              <p class="figure">
                <Rich text={line} />
              </p>
            ))}
          </Scrolls>
        </>
      ))}
    </>
  );
}

export function Outcomes({ list: { rows, summary } }: { list: OutcomeList }) {
  const MAX_LISTED = 500;
  const follow = (row: number) => {
    sheet.value = null;
    void send({ kind: "follow", row });
  };
  return (
    <>
      <p>
        <Sentence words={summary.join(" ")} />
      </p>
      <ul class="findings">
        {rows.slice(0, MAX_LISTED).map(({ outcome, false_line, condition, heap, steps, reason }, row) => (
          <li>
            <div>
              <strong class={outcome === "terminated" ? "" : "wrong"}>
                {false_line === null ? outcome : `line ${false_line} is false`}
              </strong>{" "}
              {condition !== null && (
                <>
                  if <code class="number">{condition}</code>:{" "}
                </>
              )}
              <code>
                <Rich text={heap} />
              </code>
              {reason && (
                <p class="faint">
                  <Sentence words={reason} />
                </p>
              )}
            </div>
            <button type="button" onClick={() => follow(row)}>
              Follow {counted(steps, "step")}
            </button>
          </li>
        ))}
      </ul>
      {rows.length > MAX_LISTED && <p>The first {MAX_LISTED} are listed.</p>}
    </>
  );
}

export function ProofSheet({ result: { proof, places } }: { result: Proof }) {
  const [headline = [], ...details] = proof.summary;
  const again = (options: string) => () => {
    sheet.value = null;
    act("Prove", options);
  };
  return (
    <>
      <p class="lead">
        <Rich text={headline.slice(0, 1)} />
        <Sentence words={plain(headline.slice(1))} />
      </p>
      {details.map((line) => (
        <p>
          <Sentence words={plain(line)} />
        </p>
      ))}
      {solverProblem.value && <p class="warning">{solverProblem.value}</p>}
      {proof.warnings.map((warning) => (
        <p class="warning">
          <Sentence words={`Warning: ${warning}`} />
        </p>
      ))}
      <ul class="findings">
        {proof.obligations.map(({ text }, row) => {
          const place = places.find(([own]) => own === row)?.[1];
          return (
            <li>
              <code>
                <Rich text={text} />
              </code>
              {place !== undefined && (
                <button type="button" onClick={() => void replay(place)}>
                  Step into the failure
                </button>
              )}
            </li>
          );
        })}
      </ul>
      <div class="row">
        <button type="button" onClick={again("total")}>
          Prove that it ends, too
        </button>
        <button type="button" onClick={again("as-written")}>
          Mark each step as written
        </button>
      </div>
    </>
  );
}

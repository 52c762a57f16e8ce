// The tabs that check an answer, and compare the program with another.

import { useState } from "preact/hooks";
import { solverProblem } from "../engine/jobs";
import type { JobResult } from "../engine/types";
import { readText, runText } from "../state/documents";
import type { Draft } from "../state/drafts";
import { engine } from "../state/run";
import { editTexts, running, snapshot } from "../state/signals";
import { job } from "../state/verbs";
import { Editor } from "./Editor";
import { Figure } from "./Figure";
import { FileButton, Scrolls, Sentence } from "./parts";

type Result<Kind> = Extract<JobResult, { kind: Kind }>;

/** The program that the tab is about, which is the one that runs. */
function Question({ draft, lead }: { draft: Draft; lead: string }) {
  const { program } = running(draft);
  return (
    <>
      <details open={program.text.length < 400}>
        <summary>
          {lead} {program.name}, under {snapshot.value?.status.rule_set ?? "its rules"}
        </summary>
        <pre>{program.text.slice(0, 4000)}</pre>
      </details>
      <OldRun draft={draft} />
    </>
  );
}

export function OldRun({ draft }: { draft: Draft }) {
  return (
    draft.texts.ran && (
      <p class="banner">
        This is the text as it was last run, without your edits.{" "}
        <button type="button" onClick={() => void runText(false)}>
          Run the new text
        </button>
      </p>
    )
  );
}

export function Verdict({ verdict, heading, lines }: { verdict: string; heading: string; lines: string[] }) {
  const [tone, sign] = ["correct", "same"].includes(verdict)
    ? ["right", "✓"]
    : ["wrong", "different"].includes(verdict)
      ? ["wrong", "✗"]
      : ["warning", "?"];
  return (
    <div class={`verdict ${tone}`}>
      <h2>
        {sign} {heading}
      </h2>
      {lines.map((line) => (
        <p>
          <Sentence words={line} />
        </p>
      ))}
    </div>
  );
}

export function Check({ draft }: { draft: Draft }) {
  const [result, setResult] = useState<Result<"grade" | "grade_tree"> | null>(null);
  const [isTree, setIsTree] = useState(false);
  const [steps, setSteps] = useState("");
  const [files, setFiles] = useState(0);
  const { answer } = draft.texts;
  const check = () => {
    const asked = Math.max(parseInt(steps) || 0, 0) || null;
    void job(
      isTree ? { kind: "grade_tree", answer } : { kind: "grade", answer, steps: asked },
      "Checking",
    ).then(setResult);
  };
  const choose = (wantsTree: boolean) => {
    setResult(null);
    setIsTree(wantsTree);
  };
  const change = (text: string) => {
    setResult(null);
    editTexts({ answer: text });
  };
  const load = async (file: File | undefined) => {
    const text = file ? await readText(file) : null;
    if (text === null || (answer.trim() && !confirm("Replace the answer that is here?"))) return;
    change(text);
    setFiles(files + 1);
  };
  return (
    <section class="writing" aria-label="Check an answer">
      <Question draft={draft} lead={`Check a written ${isTree ? "tree" : "trace"} of`} />
      <div class="row">
        <div class="segments" role="group" aria-label="The kind of answer">
          <button type="button" aria-pressed={!isTree} onClick={() => choose(false)}>
            A trace
          </button>
          <button type="button" aria-pressed={isTree} onClick={() => choose(true)}>
            A tree
          </button>
        </div>
        <button type="button" class="primary" onClick={check}>
          Check my answer
        </button>
        <label hidden={isTree}>
          Only the first
          <input
            inputMode="numeric"
            size={3}
            placeholder="all"
            value={steps}
            onInput={({ currentTarget }) => setSteps(currentTarget.value)}
          />
          steps
        </label>
        <FileButton label="Open an answer…" onFiles={([file]) => void load(file)} />
      </div>
      <div role="status">
        {result && (
          <Verdict
            verdict={result.verdict}
            heading={
              result.verdict + (result.line && result.verdict !== "correct" ? ` at line ${result.line}` : "")
            }
            lines={result.lines}
          />
        )}
      </div>
      {result?.kind === "grade_tree" && result.figure && (
        <Scrolls label="Your tree, as it was read">
          <Figure figure={result.figure} />
        </Scrolls>
      )}
      <Editor
        key={files}
        label="Your answer"
        text={answer}
        hint="A trace or a derivation tree, as plain text or LaTeX"
        onChange={change}
        onRun={check}
      />
    </section>
  );
}

export function Compare({ draft }: { draft: Draft }) {
  const [result, setResult] = useState<Result<"equiv"> | null>(null);
  const [names, setNames] = useState("");
  const other = (text: string) => ({ name: "the second program", text });
  const compare = () => {
    const observed = names.split(/[\s,]+/).filter(Boolean);
    void job({ kind: "equiv", other: other(draft.texts.other), observed }, "Comparing").then(setResult);
  };
  const change = (text: string) => {
    setResult(null);
    editTexts({ other: text });
  };
  const lacksSolver = result?.verdict !== "different" && solverProblem.value;
  return (
    <section class="writing" aria-label="Compare two programs">
      <Question draft={draft} lead="Is another program the same as" />
      <div class="row">
        <button type="button" class="primary" onClick={compare}>
          Compare them
        </button>
        <label>
          Only the variables
          <input
            size={8}
            placeholder="all"
            autocapitalize="off"
            value={names}
            onInput={({ currentTarget }) => setNames(currentTarget.value)}
          />
        </label>
      </div>
      <div role="status">
        {result && (
          <Verdict
            verdict={result.verdict}
            heading={result.verdict}
            lines={[
              ...result.lines.map((line) => line.replace(`${result.verdict}: `, "")),
              ...(lacksSolver ? [lacksSolver] : []),
            ]}
          />
        )}
      </div>
      <Editor
        label="The second program"
        text={draft.texts.other}
        hint="Type the second program"
        onChange={change}
        onRun={compare}
        check={(text) =>
          engine().ask({ kind: "check", document: { ...running(draft), program: other(text) } })
        }
      />
    </section>
  );
}

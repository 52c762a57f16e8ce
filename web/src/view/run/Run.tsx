// The tab in which a run is stepped through.

import type { Status } from "../../engine/types";
import { runText } from "../../state/documents";
import type { Draft, Layout } from "../../state/drafts";
import { command } from "../../state/run";
import { catalogue, isWorking, snapshot } from "../../state/signals";
import { LAYOUTS, setLayout } from "../../state/verbs";
import { OldRun } from "../Homework";
import { NoticeLine } from "../NoticeLine";
import { VerbButton, counted } from "../parts";
import { CommandLine } from "./CommandLine";
import { Controls } from "./Controls";
import { Exercise } from "./Exercise";
import { Heap } from "./Heap";
import { Residual, Source } from "./Program";
import { Quiz } from "./Quiz";
import { Rule, Tree } from "./Rule";
import { Table, Trace } from "./Trace";

const LAYOUT_NAMES: Record<Layout, string> = { rule: "Small steps", source: "Source", tree: "Big-step tree" };

function Settings({ draft, status }: { draft: Draft; status: Status }) {
  const builtIn = catalogue.value?.rule_sets.map(({ name }) => name) ?? [];
  const names = new Set([...builtIn, draft.texts.rules?.name ?? status.rule_set, status.rule_set]);
  const choose = (select: HTMLSelectElement) => {
    if (builtIn.includes(select.value)) command(`semantics ${select.value}`);
    else void runText(true);
    // The keys go back to stepping, and the list shows the rule set that really runs.
    select.value = status.rule_set;
    if (!select.matches(":focus-visible")) select.blur();
  };
  return (
    <div class="settings row">
      <div class="segments" role="group" aria-label="Layout">
        {LAYOUTS.map((layout) => (
          <button type="button" aria-pressed={draft.layout === layout} onClick={() => setLayout(layout)}>
            {LAYOUT_NAMES[layout]}
          </button>
        ))}
      </div>
      <label>
        Rule set
        <select
          value={status.rule_set}
          disabled={!status.applicable.includes("Semantics")}
          onChange={({ currentTarget }) => choose(currentTarget)}
        >
          {[...names].map((name) => (
            <option value={name}>{name}</option>
          ))}
        </select>
        {status.numbers}
      </label>
      <VerbButton verb="Rules">Rule book</VerbButton>
      <VerbButton verb="Table">{status.has_table ? "Close the table" : "Loop table"}</VerbButton>
      <VerbButton verb="Quiz">{status.quiz ? "End the quiz" : "Quiz"}</VerbButton>
      <VerbButton verb="Prove">Prove</VerbButton>
      <VerbButton verb="Outcomes">Outcomes</VerbButton>
      <VerbButton verb="Export">Export</VerbButton>
      {status.warnings > 0 && (
        <VerbButton verb="Warnings" class="warning">
          {counted(status.warnings, "warning")}
        </VerbButton>
      )}
    </div>
  );
}

export function Run({ draft }: { draft: Draft }) {
  const shown = snapshot.value;
  if (!shown) {
    return (
      <p class="writing">
        {isWorking.value ? (
          "Opening…"
        ) : (
          <button type="button" class="primary" onClick={() => void runText(false)}>
            Run the program
          </button>
        )}
      </p>
    );
  }
  const { status } = shown;
  if (status.exercise) {
    return (
      <div class="run">
        <div class="body">
          <div class="panes layout-exercise">
            <Tree snapshot={shown} />
            <Exercise exercise={status.exercise} />
          </div>
        </div>
        <CommandLine />
        <div class="controls row">
          <div class="status" role="status">
            <NoticeLine />
          </div>
          <VerbButton verb="Rules">Rule book</VerbButton>
          <VerbButton verb="Export">Export</VerbButton>
        </div>
      </div>
    );
  }
  // The tree would answer the questions of a quiz.
  const layout = status.quiz ? "rule" : draft.layout;
  return (
    <div class="run">
      <OldRun draft={draft} />
      <div class="body">
        <Settings draft={draft} status={status} />
        <div class={`panes layout-${layout} ${status.has_table ? "with-table" : ""}`}>
          {layout === "rule" && <Residual snapshot={shown} />}
          {layout === "tree" && <Tree snapshot={shown} />}
          <Heap snapshot={shown} />
          {layout === "rule" &&
            (status.quiz?.asks ? <Quiz asks={status.quiz.asks} /> : <Rule snapshot={shown} />)}
          <Source snapshot={shown} />
          {shown.table ? <Table table={shown.table} /> : layout === "rule" && <Trace snapshot={shown} />}
        </div>
      </div>
      <CommandLine />
      <Controls snapshot={shown} />
    </div>
  );
}

// The frame of the page: its top bar, its tabs, and what it has to say.

import { openStored } from "../state/documents";
import { type Draft, type Tab, storageProblem } from "../state/drafts";
import { saveProgram } from "../state/files";
import { ZOOMS, look, switchTheme, zoomBy } from "../state/look";
import * as state from "../state/signals";
import { act } from "../state/verbs";
import { Check, Compare } from "./Homework";
import { Home } from "./Home";
import { NoticeLine } from "./NoticeLine";
import { ProgramTab, RulesTab } from "./Texts";
import { Icon, VerbButton } from "./parts";
import { Run } from "./run/Run";
import { Sheets } from "./sheets/Sheets";

const TABS: [Tab, string][] = [
  ["run", "Run"],
  ["program", "Program"],
  ["rules", "Rules"],
  ["check", "Check"],
  ["compare", "Compare"],
];

function TopBar({ draft }: { draft: Draft | null }) {
  const choose = (tab: Tab) => {
    state.say("");
    state.changeDraft({ tab });
  };
  return (
    <header class="top">
      <h1>
        <span class="brand">whilst</span> {draft && <span class="file">{draft.texts.program.name}</span>}
      </h1>
      {draft && (
        <nav class="tabs" aria-label="Parts of the document">
          {TABS.map(([tab, name]) => (
            <button
              type="button"
              aria-current={draft.tab === tab ? "page" : undefined}
              onClick={() => choose(tab)}
            >
              {name}
            </button>
          ))}
        </nav>
      )}
      <div class="actions">
        {state.draft.value && (
          <button type="button" onClick={() => (state.isAtHome.value = draft !== null)}>
            {draft ? "Open" : `Back to ${state.draft.value.texts.program.name}`}
          </button>
        )}
        {draft && <VerbButton verb="Share">Share</VerbButton>}
        <button type="button" aria-label="Help" onClick={() => act("Help")}>
          ?
        </button>
        <button
          type="button"
          class="zoom"
          aria-label="A− smaller text"
          aria-disabled={look.value.zoom <= ZOOMS.least}
          onClick={() => zoomBy(1 / 1.125)}
        >
          A−
        </button>
        <button
          type="button"
          class="zoom"
          aria-label="A+ larger text"
          aria-disabled={look.value.zoom >= ZOOMS.most}
          onClick={() => zoomBy(1.125)}
        >
          A+
        </button>
        <button type="button" aria-label="Switch between light and dark" onClick={switchTheme}>
          <Icon name="theme" />
        </button>
      </div>
    </header>
  );
}

function Banners({ draft }: { draft: Draft | null }) {
  const earlier = state.earlierWork.value;
  return (
    <>
      {draft?.isEdited && storageProblem.value && (
        <p class="banner wrong" role="alert">
          {storageProblem.value}, so your work is not being kept.{" "}
          <button type="button" onClick={() => void saveProgram()}>
            Download it
          </button>
        </p>
      )}
      {draft && earlier && (
        <p class="banner">
          You have worked on this link before.{" "}
          <button type="button" onClick={() => void openStored(earlier.id)}>
            Go on from there
          </button>
        </p>
      )}
    </>
  );
}

function Content({ draft }: { draft: Draft }) {
  switch (draft.tab) {
    case "run":
      return <Run draft={draft} />;
    case "program":
      return <ProgramTab draft={draft} />;
    case "rules":
      return <RulesTab draft={draft} />;
    case "check":
      return <Check draft={draft} />;
    case "compare":
      return <Compare draft={draft} />;
  }
}

export function App() {
  const draft = state.isAtHome.value ? null : state.draft.value;
  const hasStatusLine = draft?.tab === "run" && state.snapshot.value !== null;
  return (
    <div class="app" aria-busy={state.isWorking.value}>
      <TopBar draft={draft} />
      <main>
        <Banners draft={draft} />
        <div role="status">{!hasStatusLine && <NoticeLine />}</div>
        {draft ? <Content key={state.openings.value} draft={draft} /> : <Home />}
      </main>
      <Sheets />
    </div>
  );
}

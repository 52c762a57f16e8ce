// What opens over the page, in a dialog.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { type Sheet, sheet, snapshot } from "../../state/signals";
import { showBigStepTree } from "../../state/verbs";
import { Figure } from "../Figure";
import { Icon, Scrolls, VerbButton } from "../parts";
import { StepFigure } from "../run/Rule";
import { Commands } from "./Commands";
import { Outcomes, ProofSheet, Rules, TestSheet } from "./Findings";
import { Export, FileSheet, Share } from "./Handouts";

function Step() {
  if (!snapshot.value) return null;
  return (
    <>
      <div class="row">
        <VerbButton verb="Back">Back</VerbButton>
        {!snapshot.value.status.quiz && (
          <>
            <VerbButton verb="Step">Step</VerbButton>
            <button type="button" onClick={showBigStepTree}>
              Big-step derivation
            </button>
          </>
        )}
        <span role="status">{snapshot.value.status.taken?.sentence}</span>
      </div>
      <StepFigure snapshot={snapshot.value} />
    </>
  );
}

function titled(open: Sheet): [string, ComponentChildren] {
  switch (open.kind) {
    case "commands":
      return ["Commands and keys", <Commands />];
    case "export":
      return ["Export", <Export />];
    case "step":
      return ["Derivation of this step", <Step />];
    case "share":
      return ["Share this step", <Share fragment={open.fragment} />];
    case "rules":
      return ["Rule book", <Rules book={open.book} />];
    case "derivation":
      return [open.title, <Figure figure={open.figure} here={0} />];
    case "test":
      return ["Test of the rules", <TestSheet report={open.report} />];
    case "outcomes":
      return ["Outcomes from here", <Outcomes list={open.list} />];
    case "proof":
      return ["Proof, for every heap", <ProofSheet result={open.proof} />];
    case "text":
      return [open.title, <pre>{open.text}</pre>];
    case "file":
      return [open.name, <FileSheet name={open.name} contents={open.contents} />];
  }
}

function Dialog({ open }: { open: Sheet }) {
  const dialog = useRef<HTMLDialogElement>(null);
  // A modal dialog takes the focus, which a frame must not do before it has been clicked.
  useLayoutEffect(() => {
    const element = dialog.current;
    if (window.parent === window || document.hasFocus()) element?.showModal();
    else element?.setAttribute("open", "");
    return () => element?.close();
  }, []);
  const close = () => (sheet.value = null);
  const [title, content] = titled(open);
  return (
    <dialog ref={dialog} class={`sheet-${open.kind}`} aria-labelledby="sheet-title" onCancel={close}>
      <header>
        <h2 id="sheet-title">{title}</h2>
        <button type="button" aria-label="Close" onClick={close}>
          <Icon name="close" />
        </button>
      </header>
      <Scrolls key={open.kind} label={`${title}, contents`}>
        {content}
      </Scrolls>
    </dialog>
  );
}

export function Sheets() {
  return sheet.value && <Dialog open={sheet.value} />;
}

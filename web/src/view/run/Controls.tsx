// The bar that moves through a run, and says in a sentence where it is.

import type { Snapshot, Status, Timeline } from "../../engine/types";
import { command, pause, send } from "../../state/run";
import { isPlayingForward, isWorking, notice } from "../../state/signals";
import { NoticeLine } from "../NoticeLine";
import { Ask, Icon, Sentence, VerbButton } from "../parts";
import { AskSolver, ReachNote, bestKnown } from "./Path";

function Ending({ ending }: Pick<Status, "ending">) {
  if (!ending) return null;
  const { kind, sentence, unset_input } = ending;
  if (kind === "wants_input") return <p class="notice">The program waits for input.</p>;
  if (kind === "open_guard")
    return (
      <p class="notice">
        <Sentence words={sentence} />
      </p>
    );
  const remark =
    kind === "one_move_stuck"
      ? ". Another move can be taken"
      : kind === "terminated" && unset_input
        ? `; ${unset_input} was given no value`
        : "";
  return (
    <p class={`notice ${kind === "terminated" ? "right" : "wrong"}`}>
      <Sentence words={`${kind === "terminated" ? "✓" : "✗"} ${sentence}${remark}`} />
    </p>
  );
}

/** A screen reader reads this out after each step, but not while steps fly by. */
function StatusLine({ status }: { status: Status }) {
  const { step, taken, next, stopped_by, progress, quiz } = status;
  const isHurried = isWorking.value || isPlayingForward.value !== null;
  return (
    <div class="status" role="status" aria-live={isHurried ? "off" : "polite"} aria-atomic="true">
      <p>
        <strong>Step {step.toLocaleString("en")}</strong>
        {taken && (
          <>
            {" "}
            <span class="rule">{taken.rule}</span>. <Sentence words={taken.sentence} />
          </>
        )}
        {next && !notice.value && (
          <span class="faint">
            {" "}
            Next: {next.rule}
            {next.line !== null && `, line ${next.line}`}
          </span>
        )}
        {quiz && (
          <strong>
            {" "}
            Score {quiz.score.right} of {quiz.score.asked}
          </strong>
        )}
      </p>
      {stopped_by && (
        <p class="notice stop">
          Stopped by <Sentence words={stopped_by} />
        </p>
      )}
      {progress ? <p class="notice">{progress}</p> : <NoticeLine />}
      <Ending ending={status.ending} />
    </div>
  );
}

function Slider({ timeline: { known, is_whole, stops, marks }, step }: { timeline: Timeline; step: number }) {
  const last = is_whole ? known : known + Math.max(10, Math.floor(known / 4));
  const share = (place: number) => Math.round((200 * place) / Math.max(last, 1)) / 2;
  const ticks = new Set([...stops, ...marks.map(([, marked]) => marked)].map(share));
  return (
    <div class="timeline">
      <div class="track">
        <input
          type="range"
          aria-label="Timeline"
          aria-valuetext={`step ${step}`}
          min={0}
          max={last}
          value={step}
          onInput={({ currentTarget }) => command(`goto ${currentTarget.value}`)}
        />
        <div class="ticks" aria-hidden="true">
          {[...ticks].map((left) => (
            <i style={{ left: `${left}%` }} />
          ))}
        </div>
      </div>
      <span class="faint">{is_whole ? known.toLocaleString("en") : "…"}</span>
    </div>
  );
}

/** What the run needs from the user before it goes on. */
function Choices({ snapshot: { status, moves } }: { snapshot: Snapshot }) {
  if (status.ending?.kind === "wants_input")
    return <Ask label="Input" action="Enter it" onAnswer={(typed) => command(`input ${typed}`)} />;
  if (moves.length === 0 || (status.quiz && status.ending?.kind !== "open_guard")) return null;
  const sides = status.path ? bestKnown(status.path).sides : [];
  return (
    <div class="row" role="group" aria-label="Moves">
      Choose a move:
      {moves.map(({ lane, rule, line }, number) => {
        const side = sides.find(({ choice }) => choice === number);
        return (
          <VerbButton verb="Choose" argument={String(number)}>
            {lane !== null && <strong>Thread {lane}:</strong>}{" "}
            {side ? (
              <>
                <code>{side.condition}</code> <ReachNote reach={side.reach} />
              </>
            ) : (
              `${rule ?? "stuck"}, line ${line}`
            )}
          </VerbButton>
        );
      })}
      {status.path && sides.length > 0 && <AskSolver path={status.path} />}
      {status.moves > moves.length && <VerbButton verb="Choose">Another…</VerbButton>}
    </div>
  );
}

export function Controls({ snapshot }: { snapshot: Snapshot }) {
  const { status, timeline } = snapshot;
  const isBusy = status.progress !== null || isPlayingForward.value !== null;
  const quiz = (kind: "ask" | "reveal") => () => void send({ kind: "quiz", action: { kind } });
  return (
    <section class="controls" aria-label="Controls">
      <StatusLine status={status} />
      <Choices snapshot={snapshot} />
      <div class="transport">
        <VerbButton verb="Start" label="To the start">
          <Icon name="start" />
        </VerbButton>
        <VerbButton verb="ReverseContinue" label="Continue backward">
          <Icon name="rewind" />
        </VerbButton>
        <VerbButton verb="Back" label="Back" class="wide">
          <Icon name="back" />
          <span>Back</span>
        </VerbButton>
        {status.quiz ? (
          <button type="button" class="primary wide" onClick={quiz(status.quiz.asks ? "reveal" : "ask")}>
            {status.quiz.asks ? "Reveal" : "Next question"}
          </button>
        ) : (
          <VerbButton verb="Step" label="Step" class="primary wide">
            Step
            <Icon name="step" />
          </VerbButton>
        )}
        <VerbButton verb="Continue" label="Continue">
          <Icon name="forward" />
        </VerbButton>
        <VerbButton verb="End" label="To the end">
          <Icon name="end" />
        </VerbButton>
        {isBusy ? (
          <button type="button" aria-label="Pause" onClick={pause}>
            <Icon name="pause" />
          </button>
        ) : (
          <VerbButton verb="Play" label="Play">
            <Icon name="play" />
          </VerbButton>
        )}
        {timeline && <Slider timeline={timeline} step={status.step} />}
        <VerbButton verb="Help" class="more">
          All commands
        </VerbButton>
      </div>
    </section>
  );
}

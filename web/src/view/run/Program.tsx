// The residual program, and the source.

import type { Column, Marker, Place, Snapshot, SourceLine } from "../../engine/types";
import { command } from "../../state/run";
import { proof, selectedLine } from "../../state/signals";
import { showLine } from "../../state/verbs";
import { Pane, Rich, plain } from "../parts";

function Gutter({ marker }: { marker: Marker | null }) {
  const [sign, label] =
    marker?.kind === "moves"
      ? [`${marker.first}▶`, `move ${marker.first}`]
      : marker?.kind === "next"
        ? ["▶", "next"]
        : marker?.kind === "waiting"
          ? ["○", "waits"]
          : [];
  return sign ? (
    <span class="gutter" role="img" aria-label={label}>
      {sign}
    </span>
  ) : (
    <span class="gutter" />
  );
}

/** Threads that are nested deeper than this would have no room. */
const MAX_NESTING = 12;

function Lines({ column, nesting = 0 }: { column: Column; nesting?: number }) {
  if (nesting > MAX_NESTING) return <p class="faint">…</p>;
  return (
    <>
      {column.blocks.map((block) =>
        block.kind === "line" ? (
          <div class={`line ${block.marker ? "here" : ""}`}>
            <Gutter marker={block.marker} />
            <code style={{ marginLeft: `min(${2 * block.depth}ch, 40%)` }}>
              <Rich text={block.text} />
            </code>
          </div>
        ) : (
          <div class="threads">
            {block.columns.map((inner) => (
              <div class={`thread lane-${(inner.lane ?? 0) % 4}`}>
                <h3>{inner.lane === null ? "par" : `thread ${inner.lane}`}</h3>
                <Lines column={inner} nesting={nesting + 1} />
              </div>
            ))}
          </div>
        ),
      )}
      {column.is_cut && (
        <div class="line faint">
          <span class="gutter" />…
        </div>
      )}
    </>
  );
}

export function Residual({ snapshot: { residual } }: { snapshot: Snapshot }) {
  return (
    <Pane
      title="Residual program"
      area="residual"
      note={residual?.kind === "listing" && <span>pc = {residual.counter}</span>}
    >
      {residual?.kind === "finished" && <p class="faint">None: the run has finished.</p>}
      {residual?.kind === "program" && <Lines column={residual} />}
      {residual?.kind === "listing" &&
        residual.lines.map(({ address, text }) => (
          <div class={`line ${address === residual.counter ? "here" : ""}`}>
            <Gutter marker={address === residual.counter ? { kind: "next" } : null} />
            <code>
              <span class="faint">{address}: </span>
              <Rich text={text} />
            </code>
          </div>
        ))}
    </Pane>
  );
}

function signOf(place: Place | null): [string, string] | [] {
  if (place?.kind === "thread") return [`${place.lane}▶`, `thread ${place.lane} is here`];
  return place?.kind === "next" ? ["▶", "runs next"] : place ? ["✓", "has just run"] : [];
}

function SourceRow({
  line: { number, text, has_breakpoint, place },
  isHere,
}: {
  line: SourceLine;
  isHere: boolean;
}) {
  const [sign, label] = signOf(place);
  const verdicts = proof.value?.proof.obligations
    .filter((row) => row.line === number)
    .map((row) => row.text.slice(0, 2));
  const worst =
    verdicts?.find((words) => words[0]?.[1] === "bad") ??
    verdicts?.find((words) => words[0]?.[1] !== "good") ??
    verdicts?.[0];
  return (
    <div class={`line ${isHere ? "here" : ""} ${number === selectedLine.value ? "selected" : ""}`}>
      <button
        type="button"
        class="number-button"
        aria-label={`Breakpoint on line ${number}`}
        aria-pressed={has_breakpoint}
        onClick={() => command(`break ${number}`)}
      >
        {number}
      </button>
      {sign ? (
        <span class="gutter" role="img" aria-label={label}>
          {sign}
        </span>
      ) : (
        <span class="gutter" />
      )}
      <code>
        <Rich text={text} />
      </code>
      {worst && <span class={`tag ${worst[0]?.[1] === "bad" ? "wrong" : ""}`}>{plain(worst)}</span>}
    </div>
  );
}

export function Source({ snapshot: { source, status } }: { snapshot: Snapshot }) {
  const [first, last] = [source[0]?.number ?? 1, source.at(-1)?.number ?? 0];
  const here =
    selectedLine.value ??
    (source.find(({ place }) => place && place.kind !== "just_run") ?? source.find(({ place }) => place))
      ?.number;
  return (
    <Pane title="Source" area="source" note={<span>a line's number sets a breakpoint</span>}>
      {first > 1 && (
        <button type="button" onClick={() => showLine(first)}>
          Earlier lines
        </button>
      )}
      {source.map((line) => (
        <SourceRow key={line.number} line={line} isHere={line.number === here} />
      ))}
      {last < status.sizes.source_lines && (
        <button type="button" onClick={() => showLine(last)}>
          Later lines
        </button>
      )}
    </Pane>
  );
}

// The trace, and the loop table.

import type { Snapshot, TableWindow, TraceRow } from "../../engine/types";
import { command } from "../../state/run";
import { Pane, Rich, plain } from "../parts";

function StepButton({ step }: { step: number }) {
  return (
    <button
      type="button"
      class="number-button"
      aria-label={`Go to step ${step}`}
      onClick={() => command(`goto ${step}`)}
    >
      {step}
    </button>
  );
}

/** With threads, a step stands in the lane of its thread. */
function Lanes({ row: { lane, accesses, rule }, lanes }: { row: TraceRow; lanes: number }) {
  const words = plain(accesses[0]) ? (
    <Rich text={accesses[0]} />
  ) : (
    <span class="faint">{rule ?? "start"}</span>
  );
  if (lane === null) return <td colSpan={lanes}>{words}</td>;
  return (
    <>
      {Array.from({ length: lanes }, (_, own) => (
        <td class={own === lane ? `thread lane-${lane % 4}` : ""}>{own === lane && words}</td>
      ))}
    </>
  );
}

export function Trace({ snapshot: { trace, status } }: { snapshot: Snapshot }) {
  const { lanes } = status.sizes;
  const hasLanes = lanes > 0 && lanes <= 6;
  const headings = hasLanes
    ? Array.from({ length: lanes }, (_, lane) => `thread ${lane}`)
    : ["rule", "program"];
  const [first, last] = trace?.cycle ?? [Infinity, 0];
  return (
    <Pane title="Trace" area="trace">
      <table class={hasLanes ? "" : "steps"}>
        <thead>
          <tr>
            {["step", ...headings, "heap"].map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {trace?.rows.map((row) => (
            <tr
              key={row.step}
              class={row.step === status.step ? "here" : row.step > status.step ? "ahead" : ""}
            >
              <td>
                <StepButton step={row.step} />
              </td>
              {hasLanes ? (
                <Lanes row={row} lanes={lanes} />
              ) : (
                <>
                  <td class="rule">{row.rule ?? "start"}</td>
                  <td class="shortened" title={plain(row.program)}>
                    <Rich text={row.program} />
                  </td>
                </>
              )}
              <td>
                <Rich text={plain(row.heap).length > 60 ? (row.latest ?? row.heap) : row.heap} />
                {row.edit && <span class="tag">set {row.edit}</span>}
                {first <= row.step && row.step <= last && <span class="tag wrong">cycle</span>}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </Pane>
  );
}

export function Table({ table: { line, heading, rows, current } }: { table: TableWindow }) {
  return (
    <Pane title="Loop table" area="trace" note={<span>at each test of the loop on line {line}</span>}>
      <table>
        <thead>
          <tr>
            {heading.map((name) => (
              <th scope="col">{name}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ step, cells }) => (
            <tr key={step} class={step === current ? "here" : ""}>
              <td>
                <StepButton step={step} />
              </td>
              {cells.slice(1).map(({ text, holds }) => (
                <td class={holds === null ? "" : holds ? "right" : "wrong"}>
                  {holds === null ? "" : holds ? "✓ " : "✗ "}
                  {text}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length === 0 && <p class="faint">No test of this loop is near here.</p>}
    </Pane>
  );
}

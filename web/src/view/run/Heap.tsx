// The heap, with the open calls, the pins, the stops and the output.

import type { Before, CallWindow, Cells, HeapEntry, PinEntry, Snapshot, Status } from "../../engine/types";
import { command, refresh, send } from "../../state/run";
import { selectedVariable } from "../../state/signals";
import { showWholeValue } from "../../state/verbs";
import { Ask, Icon, Pane, VerbButton, counted } from "../parts";
import { Path } from "./Path";

const earlier = (before: Before) =>
  before.kind === "other" ? `was ${before.value}` : { unset: "new", same: "again" }[before.kind];

function ArrayCells({ array: { near, length } }: { array: Cells }) {
  if (length === 0) return <span class="faint">unset</span>;
  return (
    <span class="cells">
      {near.map(({ index, value, is_touched }) => (
        <span class={`cell ${is_touched ? "touched" : ""}`}>
          <span class="number">{value}</span> <small>{index}</small>
        </span>
      ))}
      {near.length < length && <span class="faint">… {counted(length, "cell")}</span>}
    </span>
  );
}

function Bars({
  heights,
  label,
  touched,
}: {
  heights: (number | null)[];
  label: string;
  touched?: boolean[];
}) {
  return (
    <figure>
      <div class="bars" aria-hidden="true">
        {heights.map((height, place) => (
          <i
            class={touched?.[place] ? "touched" : ""}
            style={{ height: height === null ? 0 : `${4 + 96 * height}%` }}
          />
        ))}
      </div>
      <figcaption class="faint">{label}</figcaption>
    </figure>
  );
}

/** An input gets its value at the start, and any other variable where the run is. */
async function setValue({ name, wants_value }: HeapEntry, typed: string): Promise<void> {
  if (wants_value) await send({ kind: "command", line: "start" });
  command(`set ${name} = ${typed}`);
}

function Selected({ entry, snapshot: { plot, chart } }: { entry: HeapEntry; snapshot: Snapshot }) {
  const isArray = entry.contents.kind === "array";
  return (
    <div class="selected">
      {plot && <Bars heights={plot.heights} label={plot.caption} />}
      {chart?.cells[0] && (
        <Bars
          heights={chart.heights}
          touched={chart.cells.map((cell) => cell.is_touched)}
          label={`cells ${chart.cells[0].index} to ${chart.cells.at(-1)?.index ?? 0}`}
        />
      )}
      <Ask
        label={`${entry.wants_value ? "Start with" : "What if"} ${entry.name} =`}
        action="Set"
        placeholder={isArray ? "[1, 2, 3]" : ""}
        onAnswer={(typed) => void setValue(entry, typed)}
      />
      <div class="row">
        {!isArray && (
          <VerbButton verb="Symbol" argument={entry.name}>
            Make it a symbol
          </VerbButton>
        )}
        <VerbButton verb="Origin" argument={entry.name}>
          Who wrote it
        </VerbButton>
        <button type="button" onClick={() => showWholeValue(entry.id, entry.name)}>
          All of it
        </button>
        <VerbButton verb="Undo">Undo the set</VerbButton>
      </div>
    </div>
  );
}

function Variable({ entry, snapshot }: { entry: HeapEntry; snapshot: Snapshot }) {
  const { id, name, contents, before, is_watched, is_written, is_edited, is_local, wants_value } = entry;
  const isSelected = selectedVariable.value === id;
  const select = () => {
    selectedVariable.value = isSelected ? null : id;
    refresh();
  };
  const remarks = [
    is_local && "local",
    is_edited && "set by hand",
    before && earlier(before),
    wants_value && "give it a value",
  ].filter(Boolean);
  return (
    <li class={is_written || is_edited ? "written" : ""}>
      <div class={`variable ${is_written ? "here" : ""}`}>
        <button type="button" class="binding" aria-expanded={isSelected} onClick={select}>
          <span class="name">{name}</span> <span class="faint">↦</span>{" "}
          {contents.kind === "array" ? (
            <ArrayCells array={contents} />
          ) : contents.kind === "number" ? (
            <span class="number">{contents.value}</span>
          ) : (
            <span class="faint">unset</span>
          )}{" "}
          <small class="faint">{remarks.join(", ")}</small>
        </button>
        <button
          type="button"
          class="quiet"
          aria-label={`Watch ${name}`}
          title="Stop when it changes"
          aria-pressed={is_watched}
          onClick={() => command(`watch ${name}`)}
        >
          <Icon name="eye" />
        </button>
      </div>
      {isSelected && <Selected entry={entry} snapshot={snapshot} />}
    </li>
  );
}

function Calls({ calls: { open, selected, entries } }: { calls: CallWindow }) {
  return (
    <>
      <h3>{counted(open, "open call")}</h3>
      <ul>
        {entries.toReversed().map(({ depth, name, locals }) => (
          <li key={depth}>
            <button
              type="button"
              class={`binding call ${depth === selected ? "here" : ""}`}
              aria-pressed={depth === selected}
              onClick={() =>
                command(depth > selected ? `up ${depth - selected}` : `down ${selected - depth}`)
              }
            >
              <strong>{name}</strong>
              {locals.map(({ name, contents, is_written }) => (
                <span class={is_written ? "written" : ""}>
                  {" "}
                  {name} ↦ <span class="number">{contents.kind === "number" ? contents.value : "unset"}</span>
                </span>
              ))}
            </button>
          </li>
        ))}
      </ul>
    </>
  );
}

function Pin({ pin: { text, source, value } }: { pin: PinEntry }) {
  const [sign, tone] = {
    number: ["", ""],
    true: ["✓ ", "right"],
    false: ["✗ ", "wrong"],
    not_due: ["✗ ", "faint"],
    open: ["? ", "faint"],
    unknown: ["? ", "faint"],
  }[value.kind];
  const tags =
    source.kind === "annotation"
      ? [source.role, source.has_failed ? "failed" : value.kind === "not_due" && "not due"]
      : [source.kind];
  return (
    <li class="variable">
      <code>
        <span class={tone}>{sign}</span>
        {text}
        {value.kind === "number" && (
          <>
            {" "}
            = <span class="number">{value.value}</span>
          </>
        )}{" "}
        <span class={`tag ${tags.includes("failed") ? "wrong" : ""}`}>{tags.filter(Boolean).join(", ")}</span>
      </code>
      {source.kind === "display" && (
        <VerbButton verb="Undisplay" argument={String(source.number)} class="quiet" label={`Remove ${text}`}>
          <Icon name="close" />
        </VerbButton>
      )}
    </li>
  );
}

function Stops({ stops }: Pick<Status, "stops">) {
  return (
    <>
      <h3>Stops</h3>
      <ul>
        {stops.map(({ number, command, problem }) => (
          <li class="variable" key={number}>
            <code>
              {command} {problem && <span class="tag wrong">off: {problem}</span>}
            </code>
            <VerbButton verb="Delete" argument={String(number)} class="quiet" label={`Remove ${command}`}>
              <Icon name="close" />
            </VerbButton>
          </li>
        ))}
      </ul>
    </>
  );
}

export function Heap({ snapshot }: { snapshot: Snapshot }) {
  const { heap, calls, pins, output, status } = snapshot;
  return (
    <Pane
      title="Heap"
      area="heap"
      note={
        heap.entries.length < heap.count && (
          <span>
            {heap.entries.length} of {heap.count.toLocaleString("en")}
          </span>
        )
      }
    >
      {heap.entries.length === 0 && calls.open === 0 && <p class="faint">Empty: no variable is set.</p>}
      <ul>
        {heap.entries.map((entry) => (
          <Variable key={entry.id} entry={entry} snapshot={snapshot} />
        ))}
      </ul>
      {calls.open > 0 && <Calls calls={calls} />}
      {status.path ? (
        <Path path={status.path} />
      ) : status.applicable.includes("Example") ? (
        <VerbButton verb="Example">Back to the symbols</VerbButton>
      ) : (
        heap.entries.some((entry) => entry.wants_value && entry.contents.kind !== "array") && (
          <VerbButton verb="Symbol">Start with symbols</VerbButton>
        )
      )}
      {pins.length > 0 && (
        <>
          <h3>Claims and expressions</h3>
          <ul>
            {pins.map((pin) => (
              <Pin pin={pin} />
            ))}
          </ul>
        </>
      )}
      {status.stops.length > 0 && <Stops stops={status.stops} />}
      {output.count > 0 && (
        <>
          <h3>
            Output
            {output.count > output.latest.length &&
              `, the last ${output.latest.length} of ${output.count.toLocaleString("en")}`}
          </h3>
          <pre>{output.latest.join("\n")}</pre>
        </>
      )}
    </Pane>
  );
}

// The line in which any command of the debugger can be typed.

import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { command, complain, engine } from "../../state/run";
import { commandLine } from "../../state/signals";
import { entries } from "../../state/verbs";
import { Icon } from "../parts";

const MAX_OFFERED = 8;
const history: string[] = [];

function Line({ start }: { start: { start: string } }) {
  const [field, recalled] = [useRef<HTMLInputElement>(null), useRef(0)];
  const [offered, setOffered] = useState<string[]>([]);
  const [name, setName] = useState("");
  const complete = (line: string) => {
    setName(line.trim().split(" ")[0] ?? "");
    engine().ask({ kind: "completions", line }).then(setOffered, complain);
  };
  const fill = (line: string) => {
    if (field.current) field.current.value = line;
    field.current?.focus();
    complete(line);
  };
  useLayoutEffect(() => fill(start.start), [start]);

  const submit = () => {
    const line = field.current?.value.trim();
    field.current?.blur();
    commandLine.value = null;
    if (!line) return;
    history.unshift(line);
    command(line);
  };
  const onKeyDown = (event: KeyboardEvent) => {
    const [only] = offered.length === 1 && offered[0] !== field.current?.value.trim() ? offered : [];
    if (event.isComposing) return;
    else if (event.key === "Enter") submit();
    else if (event.key === "Escape") commandLine.value = null;
    else if (event.key === "Tab" && only && !event.shiftKey) fill(`${only} `);
    else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
      recalled.current = Math.min(
        Math.max(recalled.current + (event.key === "ArrowUp" ? 1 : -1), 0),
        history.length,
      );
      fill(history[recalled.current - 1] ?? "");
    } else return;
    event.preventDefault();
  };
  const entry = entries().find((known) => known.name !== "" && known.name === name);
  return (
    <section class="command" aria-label="Command line">
      <div class="ask">
        <label>
          Command
          <input
            ref={field}
            autocomplete="off"
            autocapitalize="off"
            spellcheck={false}
            onKeyDown={onKeyDown}
            onInput={({ currentTarget }) => complete(currentTarget.value)}
          />
        </label>
        <button type="button" class="primary" onClick={submit}>
          Run
        </button>
        <button type="button" aria-label="Close the command line" onClick={() => (commandLine.value = null)}>
          <Icon name="close" />
        </button>
      </div>
      <div class="row">
        {entry && (
          <span class="faint">
            <code>
              {entry.name} {entry.arguments}
            </code>
            : {entry.help}
          </span>
        )}
        {offered.slice(0, MAX_OFFERED).map((line) => (
          <button type="button" onClick={() => fill(`${line} `)}>
            {line.split(" ").at(-1)}
          </button>
        ))}
      </div>
    </section>
  );
}

export function CommandLine() {
  return commandLine.value && <Line start={commandLine.value} />;
}

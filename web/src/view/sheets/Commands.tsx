// Every command of the debugger, as a button with its keys.

import type { CommandEntry } from "../../engine/types";
import { applicable, catalogue, changeDraft, commandLine, isAtHome, sheet } from "../../state/signals";
import { NOT_IN_PAGE, act } from "../../state/verbs";

const NAMELESS: Partial<Record<string, string>> = {
  Faster: "faster",
  Slower: "slower",
  Prompt: "type a command",
};

function Command({ entry: { verb, name, arguments: takes, help, keys } }: { entry: CommandEntry }) {
  const applies = applicable.value.has(verb) && !isAtHome.value;
  const choose = () => {
    if (!applies) return;
    sheet.value = null;
    changeDraft({ tab: "run" });
    // These are of little use without the argument that they could do without.
    if (verb === "Delete" || verb === "Undisplay") commandLine.value = { start: `${name} ` };
    else act(verb);
  };
  return (
    <li>
      <button type="button" class="card" aria-disabled={!applies} onClick={choose}>
        <strong>{NAMELESS[verb] ?? `${name} ${takes}`}</strong>
        <span>
          {help}{" "}
          {keys.slice(0, 2).map((key) => (
            <kbd>{key}</kbd>
          ))}
        </span>
      </button>
    </li>
  );
}

export function Commands() {
  return (
    <>
      <p>
        Press a command, or its key. A count may come before a key, as in <kbd>10s</kbd>, and any of these
        keys pauses a long run.
      </p>
      {catalogue.value?.commands.map(([title, group]) => (
        <>
          <h3>{title}</h3>
          <ul class="cards">
            {group
              .filter(({ verb }) => !NOT_IN_PAGE.includes(verb) && verb !== "Help")
              .map((entry) => (
                <Command entry={entry} />
              ))}
          </ul>
        </>
      ))}
    </>
  );
}

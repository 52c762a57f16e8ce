// The tabs in which the program and its rule-set file are written.

import { openFiles, readText, runText } from "../state/documents";
import type { Draft } from "../state/drafts";
import { deliverText, saveProgram } from "../state/files";
import { command, complain, engine } from "../state/run";
import { draft as shown, editTexts, say, snapshot, written } from "../state/signals";
import { testRules } from "../state/verbs";
import { Editor } from "./Editor";
import { breakpointGutter, ruleSetColours } from "./extensions";
import { FileButton } from "./parts";

const EXAMPLE_RULES = `version = 1
extends = "classic"
statements = ["do S while b"]

[[rule]]
name = "DO"
from = "do S while b"
to = "S; if b then (do S while b) else skip"

[[big-step]]
name = "DO.T"
premises = ["<S, E> => E1", "<b, E1> => true", "<do S while b, E1> => E2"]
conclusion = "<do S while b, E> => E2"

[[big-step]]
name = "DO.F"
premises = ["<S, E> => E1", "<b, E1> => false"]
conclusion = "<do S while b, E> => E1"
`;

async function testAgainst(file: File | undefined): Promise<void> {
  const text = file ? await readText(file) : null;
  if (file && text !== null) await testRules({ name: file.name, text });
}

function toggleBreakpoint(line: number): void {
  if (snapshot.value && !shown.value?.texts.ran) command(`break ${line}`);
  else say("Run this text first, and then its lines can have breakpoints");
}

export function ProgramTab({ draft }: { draft: Draft }) {
  const { program } = draft.texts;
  const breakpoints = snapshot.value?.status.stops.flatMap((stop) => stop.line ?? []);
  const run = () => void runText(false);
  return (
    <section class="writing" aria-label="Program">
      <div class="row">
        <button type="button" class="primary" onClick={run}>
          Run this text
        </button>
        <label>
          Name
          <input
            value={program.name}
            size={16}
            onChange={({ currentTarget }) =>
              editTexts({ program: { ...program, name: currentTarget.value.trim() || program.name } })
            }
          />
        </label>
        <button type="button" onClick={() => void saveProgram()}>
          Download
        </button>
      </div>
      <Editor
        label="Program text"
        text={program.text}
        hint="Type a program, such as:  x := 3; while x > 0 do x := x - 1"
        onChange={(text) => editTexts({ program: { ...program, text } })}
        onRun={run}
        onSave={() => void saveProgram()}
        check={(text) =>
          engine().ask({ kind: "check", document: { ...written(draft), program: { ...program, text } } })
        }
        extension={breakpointGutter(toggleBreakpoint)}
        breakpoints={breakpoints}
      />
    </section>
  );
}

function NoRules() {
  const start = (text: string) => editTexts({ rules: { name: "rules.toml", text } });
  const name = snapshot.value?.status.rule_set ?? "classic";
  return (
    <section class="writing" aria-label="Rules">
      <p class="lead">
        A rule-set file gives the names and notation of your own notes, and can add statements with their
        rules.
      </p>
      <div class="row">
        <button type="button" class="primary" onClick={() => start(EXAMPLE_RULES)}>
          Add a statement
        </button>
        <button
          type="button"
          onClick={() => void engine().ask({ kind: "starter", rule_set: name }).then(start, complain)}
        >
          Change the notation of {name}
        </button>
        <FileButton label="Open a file…" onFiles={(files) => void openFiles(files)} />
      </div>
    </section>
  );
}

export function RulesTab({ draft }: { draft: Draft }) {
  const { rules } = draft.texts;
  if (!rules) return <NoRules />;
  const run = () => void runText(true);
  return (
    <section class="writing" aria-label="Rules">
      <div class="row">
        <button type="button" class="primary" onClick={run}>
          Run under these rules
        </button>
        <button type="button" onClick={() => void testRules(null)}>
          Test them
        </button>
        <FileButton label="Test against a key…" onFiles={([file]) => void testAgainst(file)} />
        <button type="button" onClick={() => deliverText(rules)}>
          Download {rules.name}
        </button>
      </div>
      <Editor
        label="Rule-set file"
        text={rules.text}
        hint="version = 1"
        onChange={(text) => editTexts({ rules: { ...rules, text } })}
        onRun={run}
        onSave={() => deliverText(rules)}
        check={(text) =>
          engine().ask({ kind: "check_rules", document: { ...written(draft), rules: { ...rules, text } } })
        }
        extension={ruleSetColours}
      />
    </section>
  );
}

// What leaves the page: links, exports and files.

import { useRef, useState } from "preact/hooks";
import { isFromDisk, pageAddress } from "../../state/address";
import { deliverText, download } from "../../state/files";
import { command } from "../../state/run";
import { applicable, sheet, snapshot } from "../../state/signals";
import { job } from "../../state/verbs";

export function Copyable({ label, text, rows = 2 }: { label: string; text: string; rows?: number }) {
  const field = useRef<HTMLTextAreaElement>(null);
  const [outcome, setOutcome] = useState("");
  const copy = async () => {
    field.current?.select();
    try {
      await navigator.clipboard.writeText(text);
      setOutcome("Copied.");
    } catch {
      setOutcome("The clipboard is not allowed here. The text is selected, so copy it yourself.");
    }
  };
  return (
    <div class="copyable">
      <label>
        {label}
        <textarea ref={field} readOnly rows={rows} value={text} />
      </label>
      <div class="row">
        <button type="button" aria-label={`Copy: ${label}`} onClick={() => void copy()}>
          Copy
        </button>
        <span role="status">{outcome}</span>
      </div>
    </div>
  );
}

export function Share({ fragment }: { fragment: string }) {
  if (isFromDisk) {
    return (
      <>
        <p>
          This page is a file, so a link to it would work on this computer only. Others can put this part
          after the address of their own copy.
        </p>
        <Copyable label="The part after the address" text={`#${fragment}`} rows={4} />
      </>
    );
  }
  const link = `${pageAddress()}#${fragment}`;
  const escaped = link.replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  return (
    <>
      <p>The link holds the program as it runs, its rules and stops, and this step.</p>
      <Copyable label="Link" text={link} />
      <Copyable
        label="HTML to embed it in a course's page"
        text={`<iframe src="${escaped}" title="whilst" width="100%" height="640" allow="clipboard-write"></iframe>`}
      />
    </>
  );
}

async function exportDerivation(isBigStep: boolean, isLatex: boolean): Promise<void> {
  sheet.value = null;
  const result = await job({ kind: "derive", is_big_step: isBigStep, is_latex: isLatex }, "Deriving");
  if (result) deliverText({ name: `derivation.${isLatex ? "tex" : "txt"}`, text: result.text });
}

export function Export() {
  const file = (name: string) => () => {
    sheet.value = null;
    command(`export ${name}`);
  };
  const derivation = (isBigStep: boolean) => ({
    Text: () => void exportDerivation(isBigStep, false),
    LaTeX: () => void exportDerivation(isBigStep, true),
  });
  const hasTable = snapshot.value?.status.has_table;
  // While the table is open, a file that ends in .tex gets the table and not the trace.
  const offers: [string, boolean, Record<string, () => void>][] = [
    ["The big-step derivation", true, derivation(true)],
    ["The derivation of this step", applicable.value.has("Back"), derivation(false)],
    [
      "The trace up to here",
      true,
      {
        Text: file("trace.txt"),
        ...(hasTable ? {} : { LaTeX: file("trace.tex") }),
        JSON: file("trace.json"),
      },
    ],
    [
      "The loop table",
      applicable.value.has("Table"),
      { CSV: file("table.csv"), ...(hasTable ? { LaTeX: file("table.tex") } : {}) },
    ],
  ];
  return (
    <ul class="findings">
      {(snapshot.value?.status.exercise ? [["Your tree", true, derivation(true)] as const] : offers).map(
        ([what, applies, forms]) => (
          <li>
            {what}
            <div class="row">
              {Object.entries(forms).map(([form, run]) => (
                <button type="button" aria-label={`${what}, as ${form}`} disabled={!applies} onClick={run}>
                  {form}
                </button>
              ))}
            </div>
          </li>
        ),
      )}
    </ul>
  );
}

export function FileSheet({ name, contents }: { name: string; contents: Uint8Array<ArrayBuffer> }) {
  return (
    <>
      <p>The page around this one may not allow downloads. If none starts, copy the text.</p>
      <p>
        <button type="button" class="primary" onClick={() => download(name, contents)}>
          Download
        </button>
      </p>
      <Copyable label="The text of the file" text={new TextDecoder().decode(contents)} rows={10} />
    </>
  );
}

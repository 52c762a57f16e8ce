// Hands files to the user.

import type { TextFile } from "../engine/types";
import { isFramed } from "./address";
import { complain, engine } from "./run";
import { draft, say, sheet } from "./signals";

export function download(name: string, contents: Uint8Array<ArrayBuffer>): void {
  const href = URL.createObjectURL(new Blob([contents], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A frame cannot tell whether it may download, so there the file is shown, to be copied. */
export function deliver(name: string, contents: Uint8Array<ArrayBuffer>): void {
  sheet.value = isFramed ? { kind: "file", name, contents } : null;
  if (isFramed) return;
  download(name, contents);
  say(`${name} is in your downloads`);
}

export function deliverText({ name, text }: TextFile): void {
  deliver(name, new TextEncoder().encode(text));
}

/** The program keeps the encoding and the line ends of the file that it came from. */
export async function saveProgram(): Promise<void> {
  if (!draft.value) return;
  const { program, original } = draft.value.texts;
  const name = program.name.includes(".") ? program.name : `${program.name}.while`;
  if (original === null) {
    deliverText({ name, text: program.text });
    return;
  }
  const bytes = Uint8Array.from(original, (character) => character.charCodeAt(0));
  try {
    deliver(
      name,
      (await engine().call({
        method: "encode",
        original: bytes,
        text: program.text,
      })) as Uint8Array<ArrayBuffer>,
    );
  } catch (error) {
    await complain(error);
  }
}

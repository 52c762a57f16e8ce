// A CodeMirror editor, with the engine's remarks on its text listed under it.

import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Checked, Remark } from "../engine/types";
import { MAX_TEXT_BYTES } from "../state/documents";
import { complain } from "../state/run";
import { say } from "../state/signals";
import { checking, setBreakpoints } from "./extensions";
import { Sentence } from "./parts";

interface Props {
  label: string;
  /** The text that it starts with. */
  text: string;
  hint: string;
  onChange: (text: string) => void;
  onRun: () => void;
  onSave?: () => void;
  check?: (text: string) => Promise<Checked>;
  extension?: Extension;
  breakpoints?: number[];
}

const sizeLimit = EditorState.changeFilter.of((change) => {
  if (change.newDoc.length > MAX_TEXT_BYTES) say("That is too much: the limit is 8 MiB", "wrong");
  return change.newDoc.length <= MAX_TEXT_BYTES;
});

export function Editor(props: Props) {
  const [parent, view, latest] = [
    useRef<HTMLDivElement>(null),
    useRef<EditorView | null>(null),
    useRef(props),
  ];
  const [remarks, setRemarks] = useState<Remark[]>([]);
  latest.current = props;

  useEffect(() => {
    const check = async (text: string) => {
      const checked = await latest.current.check?.(text).catch(complain);
      setRemarks(checked?.remarks ?? []);
      return checked ?? null;
    };
    const bind = (key: string, action: "onRun" | "onSave") => ({
      key,
      run() {
        latest.current[action]?.();
        return true;
      },
    });
    const extensions = [
      props.extension ?? [],
      [lineNumbers(), history(), bracketMatching(), placeholder(props.hint), sizeLimit, checking(check)],
      keymap.of([bind("Mod-Enter", "onRun"), bind("Ctrl-r", "onRun"), bind("Mod-s", "onSave")]),
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, indentWithTab]),
      EditorView.contentAttributes.of({
        "aria-label": props.label,
        "aria-describedby": "editor-keys",
        tabindex: "0",
      }),
      EditorView.updateListener.of((update) => {
        if (update.docChanged) latest.current.onChange(update.state.doc.toString());
      }),
    ];
    const made = (view.current = new EditorView({
      doc: props.text,
      parent: parent.current ?? undefined,
      extensions,
    }));
    // A frame must not take the keys by itself, and a phone must not raise its keyboard.
    if (document.hasFocus() && matchMedia("(pointer: fine)").matches) made.focus();
    return () => made.destroy();
  }, []);
  useEffect(
    () => view.current?.dispatch({ effects: setBreakpoints.of(props.breakpoints ?? []) }),
    [props.breakpoints?.join()],
  );

  const goTo = ({ from }: Remark) => {
    view.current?.dispatch({
      selection: { anchor: Math.min(from, view.current.state.doc.length) },
      scrollIntoView: true,
    });
    view.current?.focus();
  };
  return (
    <>
      <div class="editor" ref={parent} />
      <div class="remarks" role="status">
        {remarks.slice(0, 3).map((remark) => (
          <p class={remark.is_error ? "wrong" : "warning"}>
            <button type="button" onClick={() => goTo(remark)}>
              Line {remark.line}
            </button>{" "}
            <Sentence
              words={[`${remark.is_error ? "✗" : "Warning:"} ${remark.message}`, ...remark.help].join(" — ")}
            />
          </p>
        ))}
      </div>
      <p id="editor-keys" class="keys faint">
        Ctrl-Enter runs. Esc and then Tab leaves the editor.
      </p>
    </>
  );
}

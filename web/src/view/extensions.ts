// What the editors add to CodeMirror: the engine's colours and errors, and breakpoints.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { toml } from "@codemirror/legacy-modes/mode/toml";
import { linter } from "@codemirror/lint";
import { type Extension, RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, GutterMarker, gutter } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Checked } from "../engine/types";

/** A longer text is checked only when it is run, so that typing stays quick. */
const CHECKED_AS_TYPED = 50_000;

const setInks = StateEffect.define<DecorationSet>();
const inks = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, change) =>
    change.effects.find((effect) => effect.is(setInks))?.value ?? old.map(change.changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** Has the engine check the text as it is typed, and shows its colours and remarks in place. */
export function checking(check: (text: string) => Promise<Checked | null>): Extension {
  const source = async (view: EditorView) => {
    const { doc } = view.state;
    const checked = doc.length > CHECKED_AS_TYPED ? null : await check(doc.toString());
    if (!checked || view.state.doc !== doc) return [];
    const within = (offset: number) => Math.min(offset, doc.length);
    const marks = checked.inks.flatMap(([from, to, ink]) =>
      typeof ink === "string" && to <= doc.length ? Decoration.mark({ class: ink }).range(from, to) : [],
    );
    view.dispatch({ effects: setInks.of(Decoration.set(marks)) });
    return checked.remarks.map(({ from, to, is_error, message, help }) => ({
      from: within(from),
      to: within(to),
      severity: is_error ? ("error" as const) : ("warning" as const),
      message: [message, ...help].join("\n"),
    }));
  };
  return [inks, linter(source, { delay: 100 })];
}

export const ruleSetColours: Extension = [
  StreamLanguage.define(toml),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, class: "faint" },
      { tag: [tags.atom, tags.bool], class: "keyword" },
      { tag: [tags.string, tags.number], class: "number" },
    ]),
  ),
];

class Dot extends GutterMarker {
  override elementClass = "cm-breakpoint";
}

export const setBreakpoints = StateEffect.define<number[]>();
const dots = StateField.define<RangeSet<GutterMarker>>({
  create: () => RangeSet.of<GutterMarker>([]),
  update(old, { effects, changes, newDoc }) {
    const lines = effects.find((effect) => effect.is(setBreakpoints))?.value;
    const starts = lines
      ?.filter((line) => line <= newDoc.lines)
      .map((line) => new Dot().range(newDoc.line(line).from));
    return starts ? RangeSet.of(starts, true) : old.map(changes);
  },
});

export function breakpointGutter(toggle: (line: number) => void): Extension {
  const click = (view: EditorView, { from }: { from: number }) => {
    toggle(view.state.doc.lineAt(from).number);
    return true;
  };
  return [
    dots,
    gutter({
      class: "cm-breakpoints",
      renderEmptyElements: true,
      markers: (view) => view.state.field(dots),
      domEventHandlers: { click },
    }),
  ];
}

// Small parts that several views share.

import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef } from "preact/hooks";
import type { Text, Verb } from "../engine/types";
import { applicable } from "../state/signals";
import { act, entries } from "../state/verbs";

export const plain = (text: Text) => text.map(([words]) => words).join("");
export const counted = (count: number, noun: string) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function Rich({ text }: { text: Text }) {
  return (
    <>
      {text.map(([words, ink, isMarked]) => {
        const role = typeof ink === "string" ? ink : "meta";
        return isMarked ? <mark class={role}>{words}</mark> : <span class={role}>{words}</span>;
      })}
    </>
  );
}

/** A sentence of the engine, whose backticks are around code. */
export function Sentence({ words }: { words: string }) {
  return <>{words.split("`").map((part, place) => (place % 2 ? <code>{part}</code> : part))}</>;
}

const ICONS = {
  start: "M5 5h2v14H5zM19 5v14L8 12z",
  end: "M17 5h2v14h-2zM5 5v14l11-7z",
  rewind: "M12 6v12l-9-6zM21 6v12l-9-6z",
  forward: "M12 6v12l9-6zM3 6v12l9-6z",
  back: "M15 4l1.6 1.6L10.2 12l6.4 6.4L15 20l-8-8z",
  step: "M9 4L7.4 5.6 13.8 12l-6.4 6.4L9 20l8-8z",
  play: "M7 4v16l13-8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  eye: "M12 5C7 5 3 9 1.5 12 3 15 7 19 12 19s9-4 10.5-7C21 9 17 5 12 5zm0 2.5a4.5 4.5 0 110 9 4.5 4.5 0 010-9zm0 2a2.5 2.5 0 100 5 2.5 2.5 0 000-5z",
  close: "M6.4 5L5 6.4 10.6 12 5 17.6 6.4 19 12 13.4 17.6 19 19 17.6 13.4 12 19 6.4 17.6 5 12 10.6z",
  theme: "M12 3a9 9 0 100 18 9 9 0 000-18zm0 2v14a7 7 0 010-14z",
};

export function Icon({ name }: { name: keyof typeof ICONS }) {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={ICONS[name]} fill-rule="evenodd" />
    </svg>
  );
}

interface VerbProps {
  verb: Verb;
  argument?: string;
  /** Its name, if it shows only an icon. */
  label?: string;
  class?: string;
  children: ComponentChildren;
}

/** It is disabled through ARIA, because a button that is really disabled drops the keyboard's focus. */
export function VerbButton({ verb, argument, label, children, class: classes }: VerbProps) {
  const entry = entries().find((known) => known.verb === verb);
  const applies = applicable.value.has(verb);
  const onClick = () => {
    if (applies) act(verb, argument);
  };
  const key = entry?.keys[0] ? ` (${entry.keys[0]})` : "";
  return (
    <button
      type="button"
      class={classes}
      aria-label={label}
      aria-disabled={!applies}
      title={`${label ?? entry?.help ?? ""}${key}`}
      onClick={onClick}
    >
      {children}
    </button>
  );
}

interface PaneProps {
  title: string;
  /** Its area in the grid. */
  area: string;
  note?: ComponentChildren;
  children: ComponentChildren;
}

export function Pane({ title, area, note, children }: PaneProps) {
  const id = useId();
  return (
    <section class={`pane ${area}`} aria-labelledby={id}>
      <header>
        <h2 id={id}>{title}</h2>
        {note}
      </header>
      <Scrolls label={`${title}, contents`}>{children}</Scrolls>
    </section>
  );
}

/** A box that scrolls, by keys too, and keeps its element of class `here` in view. */
export function Scrolls({ label, children }: { label: string; children: ComponentChildren }) {
  const box = useRef<HTMLDivElement>(null);
  const last = useRef<string>("");
  useEffect(() => {
    const [outer, here] = [box.current, box.current?.querySelector(".here")];
    if (!outer || !here) return;
    // `scrollIntoView` would also scroll the page, and the page around a frame.
    const [room, wanted] = [outer.getBoundingClientRect(), here.getBoundingClientRect()];
    const place = `${here.textContent} ${Math.round(wanted.top - room.top + outer.scrollTop)}`;
    if (place === last.current) return;
    last.current = place;
    if (wanted.top < room.top || wanted.bottom > room.bottom)
      outer.scrollTop += wanted.top - room.top - Math.max(room.height - wanted.height, 0) / 2;
    if (wanted.left < room.left || wanted.right > room.right)
      outer.scrollLeft += wanted.left - room.left - Math.max(room.width - wanted.width, 0) / 2;
  });
  return (
    <div class="scrolls" ref={box} tabIndex={0} role="group" aria-label={label}>
      {children}
    </div>
  );
}

interface AskProps {
  label: string;
  action: string;
  onAnswer: (typed: string) => void;
  placeholder?: string;
  takesFocus?: boolean;
}

/** A form of one field, which is emptied once it has been sent. */
export function Ask({ label, action, onAnswer, placeholder, takesFocus }: AskProps) {
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    if (takesFocus) field.current?.focus();
  }, []);
  // A sandboxed frame submits no form, so Enter and the button are heard themselves.
  const submit = () => {
    if (!field.current?.value.trim()) return;
    onAnswer(field.current.value.trim());
    field.current.value = "";
  };
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === "Enter" && !event.isComposing) submit();
  };
  return (
    <div class="ask">
      <label>
        {label}
        <input
          ref={field}
          placeholder={placeholder}
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          onKeyDown={onKeyDown}
        />
      </label>
      <button type="button" onClick={submit}>
        {action}
      </button>
    </div>
  );
}

export function FileButton({
  label,
  multiple,
  onFiles,
}: {
  label: string;
  multiple?: boolean;
  onFiles: (files: File[]) => void;
}) {
  const input = useRef<HTMLInputElement>(null);
  const onChange = () => {
    if (!input.current?.files) return;
    onFiles([...input.current.files]);
    input.current.value = "";
  };
  return (
    <>
      <button type="button" onClick={() => input.current?.click()}>
        {label}
      </button>
      <input ref={input} type="file" multiple={multiple} hidden onChange={onChange} />
    </>
  );
}

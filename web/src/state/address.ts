// Which document a tab or a frame shows, so that a reload brings the same one back.

import { hashOf, store, stored } from "./drafts";

export const isFramed = window.parent !== window;
export const isFromDisk = location.protocol === "file:";
export const pageAddress = () => location.href.replace(/#.*/s, "");

/** The frames of one tab share their storage, so each is known by its place among the frames. */
function key(): string {
  const path = [];
  for (let frame: Window = window; frame.parent !== frame; frame = frame.parent) {
    let place = 0;
    while (place < frame.parent.length && frame.parent[place] !== frame) place++;
    path.push(place);
  }
  return `shown.${path.join("/")}.${hashOf(location.href)}`;
}

export function rememberShown(id: string | null): void {
  store("sessionStorage", key(), id);
}

/** A link that is followed anew opens as it says, and not where its reader had got to. */
export function shownBefore(isAtStart: boolean): string | null {
  const [entry] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  const isReturn = location.hash === "" || (isAtStart && (isFramed || entry?.type !== "navigate"));
  return isReturn ? (stored("sessionStorage", key()) as string | null) : null;
}

/** Takes the link out of the address, once it no longer says what is open. A frame's is its host's. */
export function clearLink(): void {
  if (!isFramed && location.hash) history.replaceState(null, "", pageAddress());
}

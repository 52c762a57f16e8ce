// The size of the text and the theme, which hold for every document.

import { effect, signal } from "@preact/signals";
import { store, stored } from "./drafts";

interface Look {
  zoom: number;
  theme?: "light" | "dark";
}

export const ZOOMS = { least: 0.9, most: 2.5 };
export const look = signal<Look>((stored("localStorage", "look") as Look | null) ?? { zoom: 1 });

function change(next: Partial<Look>): void {
  look.value = { ...look.value, ...next };
  store("localStorage", "look", look.value);
}

export function zoomBy(factor: number): void {
  change({ zoom: Math.min(Math.max(look.value.zoom * factor, ZOOMS.least), ZOOMS.most) });
}

export function switchTheme(): void {
  const theme = look.value.theme ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  change({ theme: theme === "dark" ? "light" : "dark" });
}

effect(() => {
  const { style } = document.documentElement;
  [style.fontSize, style.colorScheme] = [`${100 * look.value.zoom}%`, look.value.theme ?? ""];
});

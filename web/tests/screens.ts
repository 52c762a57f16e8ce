// A way to each screen of the page, for the checks that are made on all of them.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { AxeResults, RunOptions } from "axe-core";
import type { Page } from "playwright-core";
import { button, link, shows } from "./driver";

const tab = (name: string) => (page: Page) =>
  page.getByRole("navigation").getByRole("button", { name }).click();
const click = (name: string | RegExp) => (page: Page) => button(page, name).click();
const type = (text: string) => (page: Page) => page.locator(".cm-content").fill(text);
const sample = (name: string, ...commands: string[]) =>
  link([["sample", name], ...commands.map((line) => ["x", line])]);

const TWICE_BUT_ONCE = `version = 1
statements = ["twice S"]
rule = [{ name = "TWICE", from = "twice S", to = "S; S" }]
big-step = [{ name = "ONCE", premises = ["<S, E> => E1"], conclusion = "<twice S, E> => E1" }]`;

/** Each screen with its link, the text that shows that it is there, and what to do on the way. */
export const SCREENS: Record<string, [string, string, ...((page: Page) => Promise<void>)[]]> = {
  home: ["", "New program"],
  run: [sample("factorial", "watch y", "break 5", "continue 3"), "Stopped by"],
  threads: [sample("lost-update", "choose 0", "choose 1"), "Choose a move"],
  array: [sample("bubble-sort", "step 24"), "cells 0 to", click(/^a ↦/)],
  calls: [sample("gcd-recursive", "step 7", "layout source"), "open call"],
  table: [sample("sum-invariant", "step 11", "table"), "not due"],
  tree: [sample("factorial", "step 9", "layout tree"), "B-WHILE.T"],
  exercise: [
    link([
      ["program", "x := 2; while x > 1 do x := x - 1"],
      ...["rule B-SEQ", "rule B-ASSIGN", "result 2", "result x = 3", "rule B-WHILE.T", "result true"].map(
        (words) => ["x", `build ${words}`],
      ),
    ]),
    "1 mistake",
  ],
  marked: [
    link({ program: "x := 1; skip" }),
    "wrong at line 2",
    tab("Check"),
    click("A tree"),
    type("<x := 1; skip, {}> => {x |-> 2}\n  <x := 1, {}> => {x |-> 2}\n  <skip, {x |-> 2}> => {x |-> 2}"),
    click("Check my answer"),
  ],
  guard: [sample("loop-meaning", "choose 0", "continue"), "depends on whether n > 2"],
  paths: [sample("loop-meaning", "outcomes"), "with more rounds"],
  stuck: [link({ program: "x := 1;\ny := x / (x - 1)", x: "end" }), "No rule applies"],
  quiz: [sample("factorial", "step 2", "quiz"), "Which rule"],
  program: [
    sample("gcd"),
    "did you mean",
    tab("Program"),
    type("x := 3; // start\nwhlie x > 0 do x := x - 1"),
  ],
  rules: [sample("exceptions"), "statements", tab("Rules")],
  test: [sample("counted-loop"), "By the big steps", tab("Rules"), type(TWICE_BUT_ONCE), click("Test them")],
  check: [
    link({ program: "x := 1" }),
    "wrong at line 1",
    tab("Check"),
    type("<x := 1, {}> -> <skip, {x |-> 2}>"),
    click("Check my answer"),
  ],
  compare: [
    link({ program: "x := 2 * y" }),
    "different",
    tab("Compare"),
    type("x := y * y"),
    click("Compare them"),
  ],
  book: [sample("factorial", "step 3", "rules"), "just used"],
  derivation: [sample("two-assignments", "derive"), "B-SEQ"],
  outcomes: [sample("race", "outcomes"), "the search is complete"],
  proof: [link({ program: "y := x * x {y > 0}", x: "prove" }), "Step into the failure"],
  commands: [sample("gcd"), "reverse-continue", click("All commands")],
  command: [sample("gcd"), "stop if it changes", click("All commands"), click(/^watch EXPR/)],
  share: [sample("gcd"), "Share this step", click("Share")],
  export: [sample("gcd"), "The trace up to here", click("Export")],
};

export async function reach(page: Page, address: string, screen: string): Promise<void> {
  const [fragment = "", text = "", ...actions] = SCREENS[screen] ?? [];
  await page.goto("about:blank");
  await page.goto(address + fragment);
  for (const action of actions) await action(page);
  await shows(page, text);
}

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
declare const axe: { run(options: RunOptions): Promise<AxeResults> };

/** What axe-core finds against WCAG 2.2 AA. */
export async function violations(page: Page): Promise<string[]> {
  await page.evaluate(AXE);
  const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const found = await page.evaluate((runOnly) => axe.run({ runOnly, resultTypes: ["violations"] }), tags);
  return found.violations.map(
    ({ id, nodes }) => `${id}: ${nodes[0]?.html.slice(0, 150) ?? ""} ${nodes[0]?.failureSummary ?? ""}`,
  );
}

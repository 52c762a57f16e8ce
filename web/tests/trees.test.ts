// Building a tree, and handing it in.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { FROM_DISK, PHONE, browser, button, downloaded, faults, link, open, shows } from "./driver";

after(() => browser.close());

test("a tree is built with a finger, survives a reload, and is handed in as a file that is marked", async () => {
  const page = await open(FROM_DISK + link({ program: "x := 1 + 1; skip" }), PHONE);
  const answer = async (label: string, text: string) => {
    await page.getByLabel(label, { exact: true }).fill(text);
    await button(page, "Answer").tap();
  };
  for (const name of ["Big-step tree", "Build it yourself", "B-SKIP"]) await button(page, name).tap();
  await shows(page, "B-SKIP is for another statement");
  await button(page, "B-SEQ").tap();
  await shows(page, "⟨x := 1 + 1, {}⟩ ⇓ ?");
  await button(page, "B-ASSIGN").tap();
  await answer("Its value", "2");
  await button(page, "Hint").tap();
  await shows(page, "B-ASSIGN gives {x ↦ 2}");
  await page.reload();
  await shows(page, "1 mistake, 1 hint");
  await answer("What changes", "x = 2");
  await button(page, "B-SKIP").tap();
  await button(page, "Nothing changes").tap();
  await shows(page, "✓ ⟨skip");
  await button(page, "Nothing changes").tap();
  await shows(page, "Every node is right");

  await button(page, "Export").tap();
  const [, latex] = await downloaded(page, button(page, "Your tree, as LaTeX").tap());
  await page.getByRole("navigation").getByRole("button", { name: "Check" }).tap();
  await button(page, "A tree").tap();
  await page.locator(".cm-content").fill(latex.toString());
  await button(page, "Check my answer").tap();
  await shows(page, "4 of 4 nodes right");
  assert.deepEqual(faults, []);
});

// Stepping with symbols.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { FROM_DISK, PHONE, browser, button, faults, link, open, shows } from "./driver";

after(() => browser.close());

test("each side of a guard is taken with a finger, and a false annotation opens on numbers", async () => {
  const page = await open(FROM_DISK + link({ program: "if x > 0 then y := x else y := -x {y > 0}" }), PHONE);
  await button(page, "Start with symbols").tap();
  await shows(page, "depends on whether a > 0");
  await button(page, /^a > 0/).tap();
  await button(page, "To the end").tap();
  await shows(page, "y ↦ a");
  await button(page, "To the start").tap();
  await button(page, /^a <= 0/).tap();
  await button(page, "To the end").tap();
  await page.reload();
  await shows(page, "y ↦ -a");
  await shows(page, "Line 1 is false for a = 0");
  await button(page, "Run it on numbers").tap();
  await shows(page, "The run for a = 0, where line 1 is false");
  await button(page, "Back to the symbols").tap();
  await shows(page, "y ↦ -a");
  await page.getByLabel("Assume", { exact: true }).fill("a < -1");
  await button(page, "Restart").tap();
  await button(page, "To the end").tap();
  await shows(page, "terminated");
  assert.deepEqual(faults, []);
});

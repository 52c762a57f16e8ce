// Proofs in the page, with Z3 and without.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { FROM_DISK, browser, button, closeAll, faults, link, open, serve, shows } from "./driver";

const served = await serve();
const binary = process.env.WHILST ?? fileURLToPath(new URL("../../target/debug/whilst", import.meta.url));

afterEach(async () => {
  await closeAll();
  assert.deepEqual(faults.splice(0), []);
});
after(() => browser.close());

test("every sample gets the terminal's verdict", async () => {
  const files = readdirSync(new URL("../../samples", import.meta.url)).filter(
    (file) => !file.endsWith(".toml"),
  );
  const page = await open(served);
  for (const sample of files.map((file) => file.replace(/\..*/, ""))) {
    await page.evaluate((hash) => (location.hash = hash), link({ sample, x: "prove" }));
    const { stdout } = spawnSync(binary, [
      "prove",
      "--sample",
      sample,
      "--timeout=600",
      "--effort=1",
      "--format=json",
    ]);
    await shows(page, `whilst ${sample}.`, "Proof, for every heap");
    const shown = (await page.locator("dialog .lead").innerText()).split(":")[0];
    assert.equal(shown, (JSON.parse(stdout.toString()) as { verdict: string }).verdict, sample);
  }
  assert.equal(await page.evaluate(async () => (await navigator.serviceWorker.getRegistrations()).length), 0);
});

test("Z3 marks a side of a guard that no values take", async () => {
  const page = await open(served + link({ program: "if x * x < 0 then skip else skip", set: "x=a" }));
  await button(page, "Ask Z3").click();
  await shows(page, "impossible");
});

test("a proof can be cancelled, and the next one works", async () => {
  const page = await open(
    served +
      link({ program: "{x > 0 and y > 0 and z > 0} skip {x * x * x + y * y * y != z * z * z}", x: "prove" }),
  );
  await shows(page, "Proving");
  await button(page, "Cancel").click();
  await shows(page, "Paused");
  await page.evaluate(() => (location.hash = "sample=weak-invariant&x=prove"));
  await shows(page, "also needs i <= n");
});

test("without Z3 a proof says why, and a counterexample still opens at its failure", async () => {
  await shows(
    await open(FROM_DISK + link({ sample: "sum-invariant", x: "prove" })),
    "unknown",
    "opened from disk",
  );
  const page = await open(FROM_DISK + link({ program: "y := x * x {y > 0}", x: "prove" }));
  await button(page, "Step into the failure").click();
  await shows(page, "Step 1 ", "y ↦ 0", "refuted");
  await page.goto("about:blank");
  await page.goto(FROM_DISK + link({ program: "y := x + 1 {y != 4}", set: "x=7", x: "prove" }));
  await button(page, "Step into the failure").click();
  await shows(page, "x ↦ 3", "y ↦ 4");
});

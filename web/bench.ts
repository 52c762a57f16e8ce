// The page's size, its delays, its accessibility, and its speed beside the native binary.
// Usage: npm run bench -- ../target/release/whilst

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { DIST, FROM_DISK, browser, closeAll, link, open, shows } from "./tests/driver";
import { SCREENS, reach, violations } from "./tests/screens";

async function median(runs: number, measure: () => Promise<number>): Promise<number> {
  const figures = [];
  for (let run = 0; run < runs; run++) figures.push(await measure());
  return figures.sort((one, other) => one - other)[runs >> 1] ?? NaN;
}

/** The milliseconds from a key until the frame after the one in which the status line has changed. */
function delay(page: Page, key: string, awaited = ""): Promise<number> {
  return page.evaluate(
    async ([key, awaited]) => {
      const [status, started] = [document.querySelector(".status") ?? document.body, performance.now()];
      const before = status.textContent;
      dispatchEvent(new KeyboardEvent("keydown", { key }));
      while (status.textContent === before || !status.textContent.includes(awaited))
        await new Promise(requestAnimationFrame);
      await new Promise((painted) => setTimeout(painted));
      return performance.now() - started;
    },
    [key, awaited] as const,
  );
}

const report = (what: string, figure: number) => console.log(`${what}: ${figure.toFixed(2)}`);
report("MB of index.html, compressed", gzipSync(readFileSync(new URL("index.html", DIST))).length / 1e6);
report(
  "seconds to the first screen",
  await median(5, async () => {
    const page = await open(FROM_DISK + link({ sample: "factorial" }));
    return (await page.evaluate(() => performance.now()).finally(closeAll)) / 1000;
  }),
);

const sum = (rounds: number) => `i := 0; s := 0; while i < ${rounds} do (s := s + i; i := i + 1)`;
for (const [name, rounds] of [
  ["505 steps", 100],
  ["a billion steps", 200_000_000],
] as const) {
  const page = await open(FROM_DISK + link({ program: sum(rounds), x: "end" }));
  await shows(page, "terminated");
  report(`ms for a step back, at ${name}`, await median(41, () => delay(page, "ArrowLeft")));
  report(`ms for a step, at ${name}`, await median(41, () => delay(page, "ArrowRight")));
}
const endless = await open(FROM_DISK + link({ program: "while true do x := x + 1" }));
report(
  "ms from Pause to paused",
  await median(9, async () => {
    await delay(endless, "c", "Running");
    const pausing = await delay(endless, "Escape", "Paused");
    await endless.waitForSelector(".app[aria-busy=false]");
    return pausing;
  }),
);

let found = 0;
for (const screen of Object.keys(SCREENS)) {
  await reach(endless, FROM_DISK, screen);
  for (const colorScheme of ["light", "dark"] as const) {
    await endless.emulateMedia({ colorScheme });
    found += (await violations(endless)).length;
  }
}
report(`violations that axe-core finds on ${Object.keys(SCREENS).length} screens, light and dark`, found);

const binary = process.argv[2];
for (const name of binary ? ["sum", "collatz", "gcd", "primes", "digits"] : []) {
  const program = readFileSync(new URL(`../benches/programs/${name}.while`, import.meta.url), "utf8");
  report(
    `${name}, times as fast as the native binary`,
    await median(3, async () => {
      const started = performance.now();
      execFileSync(binary ?? "", ["debug", "--batch", "-e", program, "-x", "continue"]);
      const native = performance.now() - started;
      return (
        native / (await delay(await open(FROM_DISK + link({ program })), "c", "terminated").finally(closeAll))
      );
    }),
  );
}
await browser.close();

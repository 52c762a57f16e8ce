// The page's size, the time to its first screen, and its speed beside the native binary.
// Usage: node web/bench.mjs target/release/whilst

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { DIST, FROM_DISK, Tab, launch, link } from "./tests/driver.mjs";

const RUNS = 5;
const median = (numbers) => numbers.sort((one, other) => one - other)[numbers.length >> 1];
const browser = await launch();

async function medianOf(measure) {
  const figures = [];
  for (let run = 0; run < RUNS; run++) figures.push(await measure());
  return median(figures);
}

console.log(`index.html, compressed: ${(gzipSync(readFileSync(new URL("index.html", DIST))).length / 1e6).toFixed(2)} MB`);

const toFirstScreen = await medianOf(async () => {
  const tab = await Tab.open(browser, FROM_DISK + link({ sample: "factorial" }));
  const milliseconds = await tab.page.evaluate(() => performance.now());
  await tab.context.close();
  return milliseconds;
});
console.log(`from opening to the first screen: ${(toFirstScreen / 1000).toFixed(2)} s`);

for (const name of ["sum", "collatz", "gcd", "primes", "digits"]) {
  const program = readFileSync(new URL(`../benches/programs/${name}.while`, import.meta.url), "utf8");
  const ratio = await medianOf(async () => {
    let started = performance.now();
    execFileSync(process.argv[2], ["debug", "--batch", "-e", program, "-x", "continue"]);
    const native = performance.now() - started;
    const tab = await Tab.open(browser, FROM_DISK + link({ program }));
    started = performance.now();
    await tab.press("c");
    // This looks at every frame. A locator looks ever more seldom, and its delay would be timed too.
    await tab.page.waitForFunction(() => document.querySelector(".xterm-rows").textContent.includes("terminated"));
    const inPage = performance.now() - started;
    await tab.context.close();
    return native / inPage;
  });
  console.log(`${name}: ${ratio.toFixed(2)} times as fast as the native binary`);
}
await browser.close();

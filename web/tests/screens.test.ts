// Every screen, at both sizes and in both themes. SCREENSHOTS=FOLDER also saves a picture of each.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { FROM_DISK, LAPTOP, PHONE, browser, faults, open } from "./driver";
import { SCREENS, reach, violations } from "./screens";

after(() => browser.close());

/** What is too small for a finger or an eye, or makes the page scroll sideways. */
function misfits(): string[] {
  const shown = [...document.querySelectorAll<HTMLElement>("#app *")].filter((element) =>
    element.checkVisibility(),
  );
  const tiny = shown.filter(
    (element) => element.innerText && parseFloat(getComputedStyle(element).fontSize) < 14,
  );
  const cramped = shown.filter(
    (element) =>
      element.matches("button, input, select") && Math.min(element.offsetWidth, element.offsetHeight) < 44,
  );
  const sideways = document.documentElement.scrollWidth > 390 ? ["the page scrolls sideways"] : [];
  return [
    ...sideways,
    ...[...tiny, ...cramped].slice(0, 3).map((element) => element.outerHTML.slice(0, 150)),
  ];
}

const pages = { laptop: await open(FROM_DISK, LAPTOP), phone: await open(FROM_DISK, PHONE) };
for (const [size, page] of Object.entries(pages)) {
  for (const screen of Object.keys(SCREENS)) {
    test(`${screen}, on a ${size}`, async () => {
      await reach(page, FROM_DISK, screen);
      for (const colorScheme of ["light", "dark"] as const) {
        await page.emulateMedia({ colorScheme });
        if (process.env.SCREENSHOTS)
          await page.screenshot({ path: `${process.env.SCREENSHOTS}/${size}-${colorScheme}-${screen}.png` });
        assert.deepEqual(await violations(page), []);
      }
      if (size === "phone") assert.deepEqual(await page.evaluate(misfits), []);
      assert.deepEqual(faults.splice(0), []);
    });
  }
}

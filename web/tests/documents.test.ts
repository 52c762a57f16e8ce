// Nothing is lost and nothing leaks: reloads, closed tabs, links, files and frames.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import type { Frame, Page } from "playwright-core";
import {
  FROM_DISK,
  LAPTOP,
  browser,
  button,
  closeAll,
  command,
  downloaded,
  faults,
  link,
  open,
  paste,
  press,
  serve,
  shows,
} from "./driver";

const frame = (attributes = "") =>
  `<iframe src="index.html#sample=factorial" width="900" height="700" ${attributes}></iframe>`;
const served = await serve({
  "two.html": `<input autofocus>${frame()}${frame()}`,
  "sandbox.html": frame('sandbox="allow-scripts"'),
});

afterEach(async () => {
  await closeAll();
  assert.deepEqual(faults.splice(0), []);
});
after(() => browser.close());

const give = (page: Page, files: Record<string, Buffer>) =>
  page
    .locator("input[type=file]")
    .setInputFiles(Object.entries(files).map(([name, buffer]) => ({ name, mimeType: "text/plain", buffer })));

async function write(page: Page | Frame, text: string): Promise<void> {
  await button(page, "Program").click();
  await page.locator(".cm-content").fill(text);
}

test("a reload brings back the step, the stops, a what-if, the layout and unrun edits", async () => {
  const page = await open(FROM_DISK + link({ sample: "factorial" }));
  for (const line of ["watch y", "step 3", "set x = 9", "step", "layout source"]) await command(page, line);
  await write(page, "half := ");
  await page.reload();
  await shows(page, "half :=");
  await button(page, "Run").click();
  await shows(page, "Step 4 ", "y ↦ 9", "watch y", "without your edits");
  assert.equal(await button(page, "Source").getAttribute("aria-pressed"), "true");
  await press(page, "g");
  await shows(page, "x ↦ 5");
});

test("pasted text outlasts its tab, and a second tab on it overwrites nothing", async () => {
  const first = await open(served);
  await paste(first, "mine := 1");
  await shows(first, "mine := 1");
  const [one, other] = [await first.context().newPage(), await first.context().newPage()];
  await first.close();
  for (const page of [one, other]) {
    await page.goto(served);
    await button(page, /^untitled.while Your work/).click();
    await shows(page, "mine := 1");
  }
  await write(one, "left := 1");
  await write(other, "right := 1");
  for (const [page, text] of [
    [one, "left := 1"],
    [other, "right := 1"],
  ] as const) {
    await page.reload();
    await shows(page, text);
  }
});

test("a draft of version 1 opens", async () => {
  const page = await open(served);
  await page.evaluate(() => {
    localStorage.setItem(
      "whilst.1.summary.7",
      '{"id":"7","name":"old.while","place":"semantics=r.toml&watch=x&x=goto%201","layout":"rule","tab":"run","link":null,"isEdited":true,"updated":1,"stamp":"1"}',
    );
    localStorage.setItem(
      "whilst.1.texts.7",
      `{"program":{"name":"old.while","text":"x := 8"},"rules":{"name":"r.toml","text":"version = 1\\n[names]\\nassign = 'Zuw'"},"ran":null,"original":null,"answer":"","other":""}`,
    );
  });
  await page.reload();
  await button(page, /^old.while/).click();
  await shows(page, "Step 1 Zuw", "x ↦ 8", "watch x");
});

test("full storage is named, and a huge paste is refused", async () => {
  const page = await open(FROM_DISK);
  await paste(page, "x".repeat(9 << 20));
  await shows(page, "8 MiB");
  await paste(page, "x := 1; // a long comment to fill the storage\n".repeat(140_000));
  await shows(page, "storage is full", "Download it");
});

test("a shared link reopens the step; a damaged one is named and drops nothing", async () => {
  const page = await open(served + link({ sample: "lost-update" }), {
    ...LAPTOP,
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await press(page, "t", "1");
  await command(page, "set x = 7");
  await press(page, "t", "0");
  await button(page, "Share").click();
  await button(page, "Copy: Link").click();
  await shows(page, "Copied", "HTML to embed");
  const shared = await page.evaluate(() => navigator.clipboard.readText());
  const other = await open(`${shared}.&utm_source=mail`);
  await shows(other, "Step 2 ", "x := 7 + 1");
  await other.evaluate((hash) => (location.hash = hash), new URL(shared).hash.slice(0, -20));
  await shows(other, "cut short", "Step 2 ", "x := 7 + 1");
});

test("from disk, Share offers only the part after the address", async () => {
  const page = await open(FROM_DISK + link({ sample: "gcd", x: "step" }));
  await button(page, "Share").click();
  await shows(page, "on this computer only");
  assert.match(await page.locator("textarea").inputValue(), /^#check=/);
});

test("released links open as they did, and leave nothing to the next program", async () => {
  const rules = 'version = 1\n[names]\nassign = "Zuw"';
  const page = await open(
    FROM_DISK +
      link([
        ["program", "read y;\nz := x + y;\nz := 0"],
        ["rules", rules],
        ["set", "x=40"],
        ["input", "2"],
        ["watch", "z"],
        ["x", "continue"],
        ["x", "layout source"],
      ]),
  );
  await shows(page, "Step 3 Zuw", "z ↦ 42");
  await button(page, "Open").click();
  await button(page, /^lost-update/).click();
  await button(page, "Outcomes").click();
  await shows(page, "2 outcomes", "Residual program");
  assert.doesNotMatch(await page.innerText("body"), /Zuw|watch z|↦ 4\d/);

  const bad = {
    "#smaple=gcd": "did you mean",
    "#sample=gcd&x=export+a.txt": "may not run",
    [link({ program: "x".repeat(1_100_000) })]: "1 MiB",
  };
  for (const [fragment, message] of Object.entries(bad))
    await shows(await open(FROM_DISK + fragment), message, "New program");
});

test("a program and its rules open together, and keep their name and encoding", async () => {
  const page = await open(FROM_DISK);
  const latin = Buffer.from("// größer\r\nx := 1\r\n", "latin1");
  await give(page, { "mine.while": latin, "mine.toml": Buffer.from('version = 1\n[names]\nassign = "Zuw"') });
  await shows(page, "größer", "Next: Zuw");
  await button(page, "Open").click();
  await give(page, { "photo.while": Buffer.from("PK\x03\x04\0\0\x01\xff\0\0\0", "latin1") });
  await shows(page, "photo.while");
  await page.reload();
  await button(page, "Program").click();
  assert.deepEqual(await downloaded(page, button(page, "Download").click()), ["mine.while", latin]);
});

test("two frames take no keys unasked, and each keeps its own work", async () => {
  const page = await open(`${served}two.html`);
  const frames = () => page.mainFrame().childFrames();
  for (const inner of frames()) await shows(inner, "Step 0");
  await page.keyboard.type("sss");
  assert.equal(await page.locator("input").inputValue(), "sss");
  for (const [number, inner] of frames().entries()) await write(inner, `frame${number} := 1`);
  await page.reload();
  for (const [number, inner] of frames().entries()) await shows(inner, `frame${number} := 1`);
});

test("a sandboxed frame says what it cannot do", async () => {
  const [inner] = (await open(`${served}sandbox.html`)).mainFrame().childFrames();
  assert.ok(inner);
  await write(inner, "kept := 1");
  await shows(inner, "does not let the page store");
  await button(inner, "Download").click();
  await shows(inner, "may not allow downloads");
  assert.equal(await inner.locator("textarea").inputValue(), "kept := 1");
});

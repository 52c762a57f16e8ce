// The debugger, by keys and by touch, and the commands that a student uses beside it.

import assert from "node:assert/strict";
import { after, afterEach, test } from "node:test";
import {
  FROM_DISK,
  PHONE,
  browser,
  button,
  closeAll,
  command,
  downloaded,
  faults,
  link,
  open,
  press,
  shows,
} from "./driver";

afterEach(async () => {
  await closeAll();
  assert.deepEqual(faults.splice(0), []);
});
after(() => browser.close());

const FACTORIAL = FROM_DISK + link({ sample: "factorial" });

test("the terminal's keys step, count, watch and reverse", async () => {
  const page = await open(FACTORIAL);
  await press(page, "ArrowRight", "3", "s");
  await shows(page, "Step 4 S-ASS", "y ↦ 5");
  await command(page, "watch y");
  await press(page, "c");
  await shows(page, "watch y: 5 → 20");
  await press(page, "C");
  await shows(page, "watch y: 1 → 5");
  await press(page, "G");
  await shows(page, "terminated");
  assert.equal(await button(page, "Step").getAttribute("aria-disabled"), "true");
});

test("keys go by position on a Greek layout, and work after a click beside a button", async () => {
  const page = await open(FACTORIAL);
  await page.getByRole("heading", { name: "Heap" }).click();
  await page.evaluate(() => dispatchEvent(new KeyboardEvent("keydown", { key: "σ", code: "KeyS" })));
  await press(page, "ArrowRight");
  await shows(page, "Step 2");
});

test("a finger sets stops, goes both ways, drags the timeline and asks what if", async () => {
  const page = await open(FACTORIAL, PHONE);
  const taps = [
    ["Step", "Step 1"],
    ["Watch y", "Stop 1: watch y"],
    ["Continue", "1 → 5"],
    ["Continue backward", "Step 1 "],
    ["Remove watch y", "Removed"],
    ["Breakpoint on line 5", "break 5"],
    ["Go to step 0", "Step 0"],
  ] as const;
  for (const [name, text] of taps) {
    await button(page, name).tap();
    await shows(page, text);
  }
  await page.getByLabel("Timeline").fill("3");
  await button(page, /^x ↦/).tap();
  await page.getByLabel("What if x =").fill("2");
  await button(page, "Set").tap();
  await button(page, "To the end").tap();
  await shows(page, "terminated", "y ↦ 2");
});

test("moves, input and the quiz have controls", async () => {
  const page = await open(FROM_DISK + link({ program: "(x := 1 [] x := 2); read y; z := x + y" }), PHONE);
  await button(page, /S-OR.R/).tap();
  await button(page, "To the end").tap();
  await page.getByLabel("Input", { exact: true }).fill("40");
  await button(page, "Enter it").tap();
  await shows(page, "y ↦ 40");
  for (const name of ["Step", "Quiz", "S-ASS"]) await button(page, name).tap();
  await page.getByLabel("What is the new value of z?").fill("42");
  await button(page, "Answer").tap();
  await shows(page, "Right: S-ASS, and z ↦ 42", "Score 2 of 2");
});

test("an endless run and auto-play can be paused", async () => {
  const page = await open(FROM_DISK + link({ program: "while true do x := x + 1", x: "continue" }));
  await shows(page, "Running");
  await button(page, "Pause").click();
  await shows(page, "Paused");
  await press(page, "g", "p");
  await shows(page, "Step 2 ");
  await press(page, "p");
  await shows(page, "Paused");
});

test("the editor has the clipboard, and breakpoints in its gutter", async () => {
  const page = await open(FROM_DISK + link({ program: "x := x + 1;\n" }));
  await press(page, "i");
  await page.locator(".cm-content").click();
  await press(page, "Control+a", "Control+x", "Control+v", "Control+v", "Control+Enter", "G");
  await shows(page, "x ↦ 2");
  await press(page, "i");
  await page.locator(".cm-breakpoints .cm-gutterElement").nth(1).click();
  await shows(page, "break 2");
});

test("a student writes rules, runs under them, and exports a derivation", async () => {
  const page = await open(FROM_DISK + link({ program: "x := 1" }));
  await button(page, "Export").click();
  const [name, contents] = await downloaded(page, button(page, "The big-step derivation, as LaTeX").click());
  assert.match(name + contents.toString(), /^derivation.tex.*B-ASSIGN/s);
  await button(page, "Program").click();
  await page.locator(".cm-content").fill("do x := x + 1 while x < 3");
  for (const next of ["Rules", "Add a statement", "Run under these rules", "Step"])
    await button(page, next).click();
  await shows(page, "Step 1 DO");
  assert.match((await downloaded(page, command(page, "export steps.txt")))[1].toString(), /DO/);
});

test("an answer is marked from the heap that has been set", async () => {
  const page = await open(FROM_DISK + link({ program: "y := x", x: "set x = 4" }));
  await button(page, "Check").click();
  await page.locator(".cm-content").fill("<y := x, {x |-> 4}> -> <skip, {x |-> 4, y |-> 4}>");
  await button(page, "Check my answer").click();
  await shows(page, "✓ correct");
});

test("markup in a program stays text", async () => {
  const markup = "<img src=//example.invalid/x onerror=alert(1)>";
  const page = await open(
    FROM_DISK + link({ program: `print "${markup}" // \x1b]0;owned\x07</script>`, x: "step" }),
  );
  await shows(page, markup, "␛]0;owned");
  assert.equal(await page.locator("#app img").count(), 0);
});

test("deep programs run, or meet a limit with a message", async () => {
  const cases = [
    [`x := ${"(".repeat(390)}1${")".repeat(390)}`, "end", "terminated"],
    [`x := 1${" + 1".repeat(390)}`, "end", "terminated"],
    [`${"if true then ".repeat(390)}x := 1`, "step", "Step 1"],
    [`${"(".repeat(390)}x := 1${" par skip)".repeat(390)}`, "step", "Step 1"],
    [`${"(".repeat(990)}x := 1${" par skip)".repeat(990)}`, "step", "more than 400 deep"],
    ["proc p(val n) is if n > 0 then call p(n - 1) end; call p(50000)", "end", "terminated"],
    ["proc p(val n) is if n > 0 then (call p(n - 1); skip) end; call p(3000)", "derive", "10,000 nodes"],
    ["proc p is (call p par skip) end; call p", "end", "threads"],
    ["define f(n) = if n = 0 then 0 else 1 + f(n - 1); x := f(10000)", "end", "too deep"],
  ] as const;
  const page = await open(FROM_DISK);
  for (const [program, x, message] of cases) {
    await page.goto("about:blank");
    await page.goto(FROM_DISK + link({ program, x }));
    await shows(page, message);
    assert.doesNotMatch(await page.innerText("body"), /for a browser|has failed/, program.slice(0, 40));
  }
});

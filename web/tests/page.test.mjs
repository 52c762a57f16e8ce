import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, afterEach, test } from "node:test";
import { fileURLToPath } from "node:url";
import { FROM_DISK, Tab, launch, lessons, link, serve } from "./driver.mjs";

const browser = await launch();
const served = await serve();
const binary = process.env.WHILST ?? fileURLToPath(new URL("../../target/debug/whilst", import.meta.url));
const tabs = [];

async function open(address, options) {
  tabs.push(await Tab.open(browser, address, options));
  return tabs.at(-1);
}

afterEach(async () => {
  for (const tab of tabs.splice(0)) {
    const foreign = tab.requests.filter((address) => ![served, FROM_DISK, "blob:", "data:"].some((own) => address.startsWith(own)));
    assert.ok(tab.requests.length > 0);
    assert.deepEqual(foreign, [], "a request has left the page's host");
    await tab.context.close();
  }
});
after(() => browser.close());

for (const { title, sample, rows } of lessons()) {
  test(`lesson ${title}, from disk`, async () => {
    const tab = await open(FROM_DISK + (sample ? link({ sample }) : ""));
    for (const [keys, texts] of rows) await (await tab.press(...keys)).shows(...texts);
  });
}

test("the page shows what the terminal shows", async () => {
  const tmux = (...words) => execFileSync("tmux", ["-u", "-L", `whilst-${process.pid}`, "-f", "/dev/null", ...words]).toString();
  for (const [sample, ...bursts] of [["factorial", "4s", "d", "qR"], ["lost-update", "t0t1", "G"], ["bubble-sort", "sj22s", "Z"], ["gcd-recursive", "7s", "v", "i"]]) {
    const tab = await open(FROM_DISK + link({ sample }));
    const [columns, rows] = await tab.page.evaluate(() => [terminal.cols, terminal.rows]);
    tmux("new-session", "-d", "-s", sample, "-x", `${columns}`, "-y", `${rows}`, binary, "--sample", sample);
    const captured = () => tmux("capture-pane", "-p", "-t", sample).split("\n").slice(0, rows).map((row) => row.trimEnd()).join("\n");
    try {
      let before = "";
      for (const keys of ["", ...bursts]) {
        tmux("send-keys", "-t", sample, "-l", keys);
        await tab.press(keys);
        await tab.page.waitForSelector("body[aria-busy=false]");
        await tab.until((screen) => screen !== before && screen === captured());
        before = captured();
      }
    } finally {
      tmux("kill-session", "-t", sample);
    }
  }
});

test("a shared link reopens the same step", async () => {
  const tab = await open(served + link({ sample: "lost-update", semantics: "classic" }), { permissions: ["clipboard-read", "clipboard-write"] });
  await (await tab.press(":watch x", "Enter", "t1", ":set x = 7", "Enter", "t0")).shows("step 2: S-ASS", "x ↦ 8");
  const heap = (await tab.rows()).slice(0, 8);
  await tab.page.click("#share");
  await tab.shows("on the clipboard");
  const other = await open(await tab.page.evaluate(() => navigator.clipboard.readText()));
  await other.shows(heap.join("\n"));
  await (await other.press("G")).shows("terminated");
  await (await tab.press("G")).shows((await other.rows()).slice(0, 8).join("\n"));
});

test("a link carries a rule set, a heap, input and stops", async () => {
  const rules = 'version = 1\n[names]\nassign = "Zuw"';
  const parts = [["program", "read y;\nz := x + y;\nz := 0"], ["rules", rules], ["set", "x=40"], ["input", "2"], ["watch", "z"], ["x", "continue"]];
  await (await open(FROM_DISK + link(parts))).shows("step 3: Zuw", "z ↦ 42");
});

test("a bad link gets a message, and cannot save or download", async () => {
  const cases = [["#smaple=gcd", "did you mean"], ["#sample=gcd&x=export+a.txt", "may not run"], ["#%E0%A4%A", "no such part"], [link({ program: "x".repeat(1_100_000) }), "1 MiB"], [link({ sample: "gcd", rules: "nonsense" }), "cannot be opened"]];
  for (const [fragment, message] of cases) await (await open(FROM_DISK + fragment)).shows(message, "New program");
});

test("unsaved text survives a reload, and a link asks before it replaces it", async () => {
  const tab = await open(FROM_DISK);
  await (await tab.press("Enter", "mine := 1")).shows("mine := 1", "not saved");
  let accepts = false;
  tab.page.on("dialog", (dialog) => (accepts || dialog.type() === "beforeunload" ? dialog.accept() : dialog.dismiss()));
  await tab.page.reload();
  await tab.shows("mine := 1", "not saved");
  for (accepts of [false, true]) {
    const asked = tab.page.waitForEvent("dialog");
    await tab.page.evaluate(() => void (location.hash = "sample=gcd"));
    assert.match((await asked).message(), /not saved/);
    await tab.shows(accepts ? "gcd.while" : "mine := 1");
  }
});

test("a file opens, and saving and export download", async () => {
  const tab = await open(FROM_DISK);
  await tab.page.setInputFiles("#file", { name: "mine.while", mimeType: "text/plain", buffer: Buffer.from("x := 1\n") });
  await tab.shows("mine.while", "▶ x := 1");
  const downloaded = async (...keys) => {
    const [download] = await Promise.all([tab.page.waitForEvent("download"), tab.press(...keys)]);
    return [download.suggestedFilename(), readFileSync(await download.path(), "utf8")];
  };
  assert.match((await downloaded("s:export steps.txt", "Enter")).join(), /^steps.txt,.*S-ASS/s);
  await (await tab.press("i")).shows("Ctrl-S");
  assert.deepEqual(await downloaded("y := 2; ", "Ctrl-S"), ["mine.while", "y := 2; x := 1\n"]);
  await (await tab.press("F5")).shows("▶ y := 2");
});

test("a paste is a program, and a huge one is refused", async () => {
  const tab = await open(FROM_DISK);
  await tab.paste("kept := 1;\nq := 2");
  await tab.shows("2  q := 2");
  await tab.paste("x".repeat(9 << 20));
  await tab.shows("8 MiB", "kept := 1");
});

test("the buttons serve a tablet", async () => {
  const tab = await open(FROM_DISK + link({ sample: "factorial" }), { hasTouch: true });
  for (const [name, text] of [["Step →", "step 1"], ["Continue", "terminated"], ["← Back", "Next:"], ["Edit", "Ctrl-R"], ["Run", "step 0"]]) {
    await tab.page.getByRole("button", { name, exact: true }).tap();
    await tab.shows(text);
  }
});

test("a proof uses Z3, and a key cancels one", async () => {
  const tab = await open(served + link({ sample: "sum-invariant", x: "prove" }));
  await tab.shows("proved: no run goes wrong");
  const fermat = "{x > 0 and y > 0 and z > 0} skip {x * x * x + y * y * y != z * z * z}";
  await tab.paste(fermat + "\nx := 1");
  await (await tab.shows("Ctrl-R")).press("Ctrl-R", ":prove", "Enter");
  await tab.shows("Proving");
  await tab.page.waitForTimeout(500);
  await (await tab.press("s")).shows("The proof was cancelled", "step 0");
  await tab.page.evaluate(() => (onbeforeunload = null, draft = null, void (location.hash = "sample=weak-invariant&x=prove")));
  await tab.shows("also needs i <= n");
});

test("without Z3 a proof says so, and still finds a counterexample", async () => {
  await (await open(FROM_DISK + link({ sample: "sum-invariant", x: "prove" }))).shows("unknown", "counterexample");
  await (await open(FROM_DISK + link({ program: "y := x * x {y > 0}", x: "prove" }))).shows("refuted");
});

test("markup in a program stays text", async () => {
  const markup = "<img src=//example.invalid/x onerror=alert(1)>";
  const tab = await open(FROM_DISK + link({ program: `print "${markup}" // \x1b]0;owned\x07</script>`, x: "source" }));
  await tab.shows("<img src=");
  await (await tab.press("Z")).shows(markup, "␛]0;owned");
  assert.equal(await tab.page.locator("img").count(), 0);
});

test("an endless run can be paused", async () => {
  const tab = await open(FROM_DISK + link({ program: "while true do x := x + 1", x: "continue" }));
  await (await (await tab.shows("Running")).press("s")).shows("Paused");
});

test("deep programs run, or meet a limit with a message", async () => {
  const cases = [
    [`x := ${"(".repeat(390)}1${")".repeat(390)}`, "end", "terminated"],
    [`x := 1${" + 1".repeat(390)}`, "end", "terminated"],
    [`${"if true then ".repeat(390)}x := 1`, "step", "step 1"],
    [`${"(".repeat(390)}x := 1${" par skip)".repeat(390)}`, "step", "step 1"],
    [`${"(".repeat(990)}x := 1${" par skip)".repeat(990)}`, "step", "more than 400 deep"],
    ["proc p(val n) is if n > 0 then call p(n - 1) end; call p(50000)", "end", "terminated"],
    ["proc p(val n) is if n > 0 then (call p(n - 1); skip) end; call p(3000)", "derive", "too large"],
    ["proc p is (call p par skip) end; call p", "end", "threads"],
    ["define f(n) = if n = 0 then 0 else 1 + f(n - 1); x := f(10000)", "end", "too deep"],
  ];
  for (const [program, x, message] of cases) {
    const tab = await (await open(FROM_DISK + link({ program, x }))).shows(message);
    assert.ok(!(await tab.rows()).join().includes("started again"), program.slice(0, 40));
  }
});

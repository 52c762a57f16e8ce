// A smoke test in Firefox. Playwright drives only its own build of that, so a frame reports what it shows.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { test } from "node:test";

const COURSE = `<iframe src="index.html#sample=factorial" width="1200" height="700"></iframe><script>
  const stepping = setInterval(() => {
    const { body } = frames[0].document;
    body.querySelector("[aria-label=Step]")?.click();
    if (!body.innerText.includes("terminated")) return;
    clearInterval(stepping);
    fetch("report", { method: "POST", body: body.innerText });
  }, 50);
</script>`;

test("Firefox steps a sample to its end", { timeout: 180_000 }, async (context) => {
  const page = readFileSync(new URL("../dist/index.html", import.meta.url));
  const server = createServer((request, response) => {
    if (request.method === "POST") void text(request).then((shown) => server.emit("report", shown));
    else response.writeHead(200, { "content-type": "text/html" }).end(request.url === "/" ? COURSE : page);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const profile = mkdtempSync(join(tmpdir(), "whilst-firefox-"));
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const firefox = spawn("firefox-esr", ["--headless", "--profile", profile, address], { stdio: "ignore" });
  context.after(async () => {
    server.close().closeAllConnections();
    if (firefox.kill()) await once(firefox, "exit");
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });
  const [shown] = (await once(server, "report")) as [string];
  assert.match(shown, /y\s+↦\s+\d+/);
});

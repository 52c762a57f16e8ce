// Drives the built page in headless Chromium.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname } from "node:path";
import { chromium } from "playwright-core";

export const DIST = new URL("../dist/", import.meta.url);
export const FROM_DISK = new URL("index.html", DIST).href;
/** Only a test that is failing anyway waits this long. */
const PATIENCE = 90_000;
const KEYS = { "→": "ArrowRight", "←": "ArrowLeft", "↑": "ArrowUp", "↓": "ArrowDown", "Ctrl-R": "Control+r", "Ctrl-S": "Control+s", Esc: "Escape" };
export const NAMED = ["Enter", "Delete", "Home", "Tab", "F5", ...Object.keys(KEYS)];

export function launch() {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"] });
}

/** Serves web/dist as a plain host does, with no special headers. */
export async function serve() {
  const types = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
  const server = createServer((request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.slice(1) || "index.html";
    try {
      const body = readFileSync(new URL(path, DIST));
      response.writeHead(200, { "content-type": types[extname(path)] ?? "text/plain" }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  server.unref();
  return `http://127.0.0.1:${server.address().port}/`;
}

export function link(parts) {
  return `#${new URLSearchParams(parts)}`;
}

export class Tab {
  /** Every address that the tab or its workers have asked for. */
  requests = [];

  static async open(browser, address, options = {}) {
    const tab = new Tab();
    tab.context = await browser.newContext({ viewport: { width: 1024, height: 768 }, ...options });
    tab.context.setDefaultTimeout(PATIENCE);
    tab.context.on("request", (request) => tab.requests.push(request.url()));
    tab.page = await tab.context.newPage();
    await tab.page.goto(address);
    if (address.startsWith("http")) await tab.page.waitForFunction(() => crossOriginIsolated);
    return tab.shows("whilst");
  }

  /** Each key is a name of `NAMED`, or text to type. */
  async press(...keys) {
    for (const key of keys) {
      await (NAMED.includes(key) ? this.page.keyboard.press(KEYS[key] ?? key) : this.page.keyboard.type(key));
    }
    return this;
  }

  rows() {
    return this.page.$$eval(".xterm-rows > div", (rows) => rows.map((row) => row.textContent.replaceAll("\xA0", " ").trimEnd()));
  }

  async until(holds) {
    const deadline = Date.now() + PATIENCE;
    for (let screen; !holds((screen = (await this.rows()).join("\n"))); ) {
      if (Date.now() > deadline) throw new Error(`the screen stayed at:\n${screen}\nand not: ${holds.wanted ?? holds}`);
      await this.page.waitForTimeout(10);
    }
    return this;
  }

  shows(...texts) {
    return this.until(Object.assign((screen) => texts.every((text) => screen.includes(text)), { wanted: texts }));
  }

  paste(text) {
    return this.page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
  }
}

/** The lessons of docs/demo.md: the sample, and for each row its keys and what they show. */
export function lessons() {
  const quoted = (cell) => cell.split("`").filter((_, place) => place % 2);
  const parts = readFileSync(new URL("../../docs/demo.md", import.meta.url), "utf8").split("\n## ");
  return parts.filter((part) => part.includes("| press |")).map((part) => ({
    title: part.split("\n")[0],
    sample: part.match(/^whilst --sample (\S+)/m)?.[1],
    rows: part.split("\n").filter((line) => line.startsWith("| `")).map((line) => line.split(" | ").map(quoted)),
  }));
}

// Drives the built page in headless Chromium.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname } from "node:path";
import { type BrowserContextOptions, type Frame, type Page, chromium } from "playwright-core";

export const DIST = new URL("../dist/", import.meta.url);
export const FROM_DISK = new URL("index.html", DIST).href;
export const LAPTOP = { viewport: { width: 1280, height: 760 } };
export const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true, isMobile: true };
/** Only a test that is failing anyway waits this long. */
const PATIENCE = Number(process.env.PATIENCE ?? 120_000);

export const link = (parts: Record<string, string> | string[][]) =>
  `#${new URLSearchParams(parts).toString()}`;

/** Serves web/dist as a plain host does, with no special headers, and `pages` beside it. */
export async function serve(pages: Partial<Record<string, string>> = {}): Promise<string> {
  const types: Partial<Record<string, string>> = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".wasm": "application/wasm",
  };
  const server = createServer((request, response) => {
    const path = new URL(request.url ?? "", "http://localhost").pathname.slice(1) || "index.html";
    try {
      const body = pages[path] ?? readFileSync(new URL(path, DIST));
      response.writeHead(200, { "content-type": types[extname(path)] ?? "text/plain" }).end(body);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise<void>((listening) => server.listen(0, "127.0.0.1", listening));
  server.unref();
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

export const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking"],
});

/** What has gone wrong in any page: an exception, or a request to another host. */
export const faults: string[] = [];

/** A page in a browser profile of its own. */
export async function open(address: string, options: BrowserContextOptions = LAPTOP): Promise<Page> {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(PATIENCE);
  context.on("weberror", (error) => faults.push(String(error.error().stack)));
  context.on("request", (request) => {
    if (!/^(file:|blob:|data:|http:\/\/127\.0\.0\.1:)/.test(request.url())) faults.push(request.url());
  });
  const page = await context.newPage();
  await page.goto(address);
  await page.waitForSelector(".app, iframe");
  return page;
}

export async function closeAll(): Promise<void> {
  for (const context of browser.contexts()) await context.close();
}

/** Waits until the page has each of `texts`, where any run of spaces counts as one. */
export async function shows(page: Page | Frame, ...texts: string[]): Promise<void> {
  const hasAll = (wanted: string[]) =>
    wanted.every((text) => document.body.innerText.replace(/\s+/g, " ").includes(text));
  await page.waitForFunction(hasAll, texts, { polling: 20 }).catch(async () => {
    throw new Error(`no ${JSON.stringify(texts)} in:\n${(await page.innerText("body")).slice(0, 2500)}`);
  });
}

export const button = (page: Page | Frame, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true }).last();

/** Presses each key in turn, once the page has answered the one before. */
export async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) {
    await page.keyboard.press(key);
    await page.waitForTimeout(40);
    await page.waitForSelector(".app[aria-busy=false]");
  }
}

export async function command(page: Page, line: string): Promise<void> {
  await page.keyboard.press(":");
  await page.getByLabel("Command", { exact: true }).fill(line);
  await press(page, "Enter");
}

export async function paste(page: Page | Frame, text: string): Promise<void> {
  await page.evaluate((pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", pasted);
    document.activeElement?.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
  }, text);
}

export async function downloaded(page: Page, action: Promise<void>): Promise<[string, Buffer]> {
  const [download] = await Promise.all([page.waitForEvent("download"), action]);
  return [download.suggestedFilename(), readFileSync(await download.path())];
}

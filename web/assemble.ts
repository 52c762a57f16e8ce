// Puts the engine, the scripts, the styles and the licence notices into one file, and Z3 beside it.

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "vite";

const Z3 = "node_modules/z3-solver";

/** The files that Vite makes of one entry, by their endings. */
async function bundle(entry: string): Promise<Partial<Record<string, string>>> {
  const result = await build({
    configFile: false,
    logLevel: "error",
    define: { Z3_BYTES: statSync(`${Z3}/build/z3-built.wasm`).size },
    build: {
      write: false,
      cssCodeSplit: false,
      license: true,
      rolldownOptions: { input: entry, output: { format: "iife" } },
    },
  });
  const files = [result].flat().flatMap((part) => ("output" in part ? part.output : []));
  return Object.fromEntries(
    files.map((file) => [
      file.fileName.replace(/.*\./, ""),
      file.type === "chunk" ? file.code : Buffer.from(file.source).toString(),
    ]),
  );
}

const packed = (contents: string | Buffer) => gzipSync(contents, { level: 9 }).toString("base64");
const [page, worker] = await Promise.all([bundle("src/main.tsx"), bundle("src/engine/worker.ts")]);
const script = page.js ?? "";
const notices = [readFileSync("generated/NOTICES.txt", "utf8"), page.md].join("\n\n");
const parts: Record<string, string> = {
  // The browser itself then refuses any request to another host, and any script but ours.
  policy: [
    "default-src 'none'",
    `script-src 'self' 'wasm-unsafe-eval' 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
    "worker-src blob:",
    "connect-src 'self'",
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; "),
  styles: page.css ?? "",
  engine: packed(readFileSync("generated/whilst_bg.wasm")),
  worker: worker.js ?? "",
  notices: packed(notices),
  page: script,
};
if (Object.values(parts).some((part) => /<\/(script|style)|<!--/i.test(part))) {
  throw new Error("a part would close its own element");
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/z3", { recursive: true });
writeFileSync(
  "dist/index.html",
  readFileSync("index.html", "utf8").replace(/@(\w+)@/g, (_, name: string) => parts[name] ?? ""),
);
writeFileSync("dist/NOTICES.txt", notices);
for (const file of ["build/z3-built.js", "build/z3-built.wasm", "LICENSE.txt"]) {
  cpSync(`${Z3}/${file}`, `dist/z3/${file.replace("build/", "")}`);
}

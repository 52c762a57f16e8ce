// Puts the compiled debugger, the scripts and the styles into one file, and Z3 beside it.

import { createHash } from "node:crypto";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

const bindings = process.argv[2];
const read = (...paths) => paths.map((path) => readFileSync(path, "utf8").replace(/^\/\/# sourceMappingURL.*/m, "")).join("\n");

const page = read(
  "node_modules/@xterm/xterm/lib/xterm.js",
  "node_modules/@xterm/addon-fit/lib/addon-fit.js",
  ...["shared", "solver", "look", "input", "page"].map((name) => `${name}.js`),
);
const parts = {
  // The browser itself then refuses any request to another host, and any script but ours.
  policy: [
    "default-src 'none'",
    `script-src 'self' 'wasm-unsafe-eval' 'sha256-${createHash("sha256").update(page).digest("base64")}'`,
    "worker-src 'self' blob:",
    "connect-src 'self'",
    "style-src 'unsafe-inline'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
  ].join("; "),
  styles: `/* xterm.js\n${read("node_modules/@xterm/xterm/LICENSE")}*/\n${read("node_modules/@xterm/xterm/css/xterm.css", "page.css")}`,
  module: gzipSync(readFileSync(`${bindings}/whilst_bg.wasm`), { level: 9 }).toString("base64"),
  worker: read("shared.js", `${bindings}/whilst.js`, "worker.js"),
  page,
};
if (Object.values(parts).some((part) => /<\/(script|style)/i.test(part))) throw new Error("a part would close its own element");

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist/z3", { recursive: true });
writeFileSync("dist/index.html", read("index.html").replace(/@(\w+)@/g, (_, name) => parts[name]));
writeFileSync("dist/z3/worker.js", read("shared.js", "z3-worker.js"));
for (const file of ["build/z3-built.js", "build/z3-built.wasm", "LICENSE.txt"]) {
  cpSync(`node_modules/z3-solver/${file}`, `dist/z3/${file.split("/").pop()}`);
}
cpSync("node_modules/coi-serviceworker/coi-serviceworker.js", "dist/coi-serviceworker.js");

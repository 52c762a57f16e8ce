// Starts the page. `engine/` talks to the workers, `state/` has what the page remembers and does, and
// `view/` draws that. None of it knows a rule of the language.

import { render } from "preact";
import { causeOf } from "./engine/client";
import { isAtRisk, openAddress, openFiles, openText } from "./state/documents";
import { isTyping, onKey } from "./state/keys";
import { engine } from "./state/run";
import { catalogue, sheet } from "./state/signals";
import "./styles/page.css";
import "./styles/run.css";
import "./styles/derivation.css";
import { App } from "./view/App";

function listen(): void {
  addEventListener("keydown", onKey);
  addEventListener("hashchange", () => void openAddress(false));
  addEventListener("beforeunload", (event) => {
    if (isAtRisk()) event.preventDefault();
  });
  addEventListener("paste", (event) => {
    const text = event.clipboardData?.getData("text/plain");
    if (text && !isTyping(event.target) && !sheet.value) void openText(text);
  });
  addEventListener("dragover", (event) => event.preventDefault());
  // This comes before the editor, which would splice the file into its text.
  const onDrop = (event: DragEvent) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    void openFiles([...event.dataTransfer.files]);
  };
  addEventListener("drop", onDrop, { capture: true });
}

async function start(root: HTMLElement): Promise<void> {
  try {
    catalogue.value = await engine().ask({ kind: "catalogue" });
    await openAddress(true);
    root.replaceChildren();
    render(<App />, root);
    listen();
  } catch (error) {
    root.replaceChildren(
      Object.assign(document.createElement("p"), {
        role: "alert",
        textContent: `whilst cannot start in this browser: ${causeOf(error)}`,
      }),
    );
  }
}

void start(document.getElementById("app") ?? document.body);

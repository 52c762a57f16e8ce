// What the page has to say: how far a job has got, or the answer to the last command.

import { jobProgress } from "../engine/jobs";
import { pause } from "../state/run";
import * as state from "../state/signals";
import { Sentence } from "./parts";

export function NoticeLine() {
  const notice = state.notice.value;
  if (jobProgress.value) {
    return (
      <p class="notice">
        {jobProgress.value}…{" "}
        <button type="button" onClick={pause}>
          Cancel
        </button>
      </p>
    );
  }
  return (
    notice && (
      <p class={`notice ${notice.tone}`}>
        {{ plain: "", right: "✓ ", wrong: "✗ " }[notice.tone]}
        <Sentence words={notice.message} />
      </p>
    )
  );
}

// The list of programs: a new one, those worked on lately, and the samples.

import { useState } from "preact/hooks";
import { openFiles, openSample, openStored, openText } from "../state/documents";
import { type Summary, deleteDraft, recent } from "../state/drafts";
import { catalogue, draft } from "../state/signals";
import { showLicences } from "../state/verbs";
import { FileButton, Icon } from "./parts";

function Recent() {
  const [documents, setDocuments] = useState(recent);
  const remove = ({ id, name, isEdited }: Summary) => {
    if (!isEdited || confirm(`Delete your work on ${name} for good?`)) deleteDraft(id);
    setDocuments(recent());
  };
  if (documents.length === 0) return null;
  return (
    <section aria-labelledby="recent">
      <h2 id="recent">Recent</h2>
      <ul class="cards">
        {documents.map((summary) => (
          <li key={summary.id}>
            <button type="button" class="card" onClick={() => void openStored(summary.id)}>
              <strong>{summary.name}</strong>
              <span>
                {summary.isEdited ? "Your work, " : "Opened "}
                {new Date(summary.updated).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}
              </span>
            </button>
            {summary.id !== draft.value?.id && (
              <button
                type="button"
                class="quiet"
                aria-label={`Delete ${summary.name}`}
                onClick={() => remove(summary)}
              >
                <Icon name="close" />
              </button>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Home() {
  return (
    <div class="home">
      <p class="lead">
        Step through a WHILE program, forward and back, by the rules of your own lecture notes.
      </p>
      <div class="row">
        <button type="button" class="primary" onClick={() => void openText("")}>
          New program
        </button>
        <FileButton label="Open files…" multiple onFiles={(files) => void openFiles(files)} />
        <span class="faint">or paste or drop one here</span>
      </div>
      <Recent />
      {catalogue.value?.samples.map(([topic, samples]) => (
        <section aria-label={topic}>
          <h2>{topic}</h2>
          <ul class="cards">
            {samples.map(({ name, description }) => (
              <li>
                <button type="button" class="card" onClick={() => void openSample(name)}>
                  <strong>{name}</strong>
                  <span>{description}</span>
                </button>
              </li>
            ))}
          </ul>
        </section>
      ))}
      <p class="row faint">
        Your programs stay in this browser, and nothing is sent anywhere.{" "}
        <button type="button" onClick={showLicences}>
          Licences
        </button>
      </p>
    </div>
  );
}

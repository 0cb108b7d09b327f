// Asks why a stop failed, or for a note on one that is done.

import { byId } from "../common/dom.js";

/** Calls `onReport({reason, note})` if the driver confirms. */
export function askForReport(name, action, onReport) {
  const dialog = byId("report");
  const form = dialog.querySelector("form");
  const failed = action === "failed";
  form.reset();
  form.querySelector("h3").textContent = failed ? `What went wrong at ${name}?` : `Done at ${name}`;
  byId("reasons").hidden = !failed;
  form.reason[0].required = failed;
  Object.assign(form.confirm, {
    textContent: failed ? "Report failed" : "Report done",
    className: failed ? "failed" : "done",
  });
  form.back.onclick = () => dialog.close();
  form.onsubmit = (event) => {
    event.preventDefault();
    dialog.close();
    // Half an emoji, cut off by the length limit, would make the whole queue unreadable.
    const note = form.note.value.trim().replace(/\p{Surrogate}/gu, "");
    onReport({ reason: form.reason.value || undefined, note: note || undefined });
  };
  dialog.showModal();
}

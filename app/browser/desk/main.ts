// The desk's pages are drawn on the server. This sends their forms and files, and keeps jobs current.

import "../../../style/desk.css";
import { watchDrafts } from "./drafts";
import { watchForms } from "./forms";
import { watchChoices, watchRules, watchTerms } from "./fields";
import { watchPreview } from "./preview";
import { watchUnsaved } from "./unsaved";
import { watchDrops } from "./upload";

const POLL = 700;

/** Draws the part `#live` afresh until what it shows has finished. */
async function follow(): Promise<void> {
  let drawn = document.querySelector("#live")?.outerHTML;
  while (document.querySelector("#live[data-going]")) {
    await new Promise((wake) => setTimeout(wake, POLL));
    // A server that is restarting answers again soon, and resumes the job.
    const page = await fetch(location.href).then((answer) => answer.text(), () => "");
    const fresh = new DOMParser().parseFromString(page, "text/html").querySelector("#live");
    if (!fresh || fresh.outerHTML === drawn) continue;
    drawn = fresh.outerHTML;
    document.querySelector("#live")?.replaceWith(fresh);
  }
}

watchForms();
watchUnsaved();
watchDrafts();
watchPreview();
watchChoices();
watchRules();
watchTerms();
watchDrops();
void follow();

// The reader's copy of a chapter lives in the browser's storage, and hides the book's.
import { link } from "./notices.js";
import { nameOf, notebookAt, SITE, sparePath } from "./places.js";

const SET_ASIDE = "sspalt-set-aside";
const sources = (model) => [...model.cells].map((cell) => cell.sharedModel.getSource()).join("\0");
const storedSources = ({ cells }) => cells.map(({ source }) => [source].flat().join("")).join("\0");

/** Save within a second of any change, where Jupyter would wait two minutes. */
export function keepEdits(context, tell, onFirstEdit) {
  let opened = sources(context.model);
  // A new edition brings its own metadata, and is no edit of the reader's.
  context.model.metadataChanged.connect((_, { key }) => {
    if (key === "sspalt") queueMicrotask(() => (opened = sources(context.model)));
  });
  let pending = false;
  let changed = false;
  let edited = false;
  async function save() {
    changed = false;
    if (!edited && (edited = sources(context.model) !== opened)) onFirstEdit();
    try {
      if (!context.isDisposed) await context.save();
      tell("unsaved");
    } catch {
      tell("unsaved", "Your changes could not be saved in this browser. Download the notebook to keep them.");
    }
    pending = changed;
    if (pending) setTimeout(save, 500);
  }
  context.model.contentChanged.connect(() => {
    changed = true;
    if (!pending) setTimeout(save, 500);
    pending = true;
  });
}

/** If another tab has changed the notebook, go on under a new name, so that both versions stay. */
export function keepBothVersions(contents, context, tell) {
  const write = context.save.bind(context);
  let agreed = sources(context.model); // as this tab last read or wrote it
  // Jupyter's own check asks a question, which the next key that is typed would answer.
  context._lastModifiedCheckMargin = Infinity;

  async function changedElsewhere() {
    const stored = await contents.get(context.path, { content: false }).catch(() => null);
    if (!stored || stored.last_modified === context.contentsModel.last_modified) return null;
    const { content } = await contents.get(context.path, { content: true, format: "json" });
    return [agreed, sources(context.model)].includes(storedSources(content)) ? null : content;
  }

  async function save() {
    const path = context.path;
    const theirs = await changedElsewhere();
    if (theirs && sources(context.model) === agreed) return void (context.model.dirty = false);
    if (theirs) {
      await contents.rename(path, await sparePath(contents, path, "mine"));
      await contents.save(path, { type: "notebook", format: "json", content: theirs });
      tell("versions", "This notebook was also changed in another tab. Both versions are kept: " +
        `this one is now ${nameOf(context.path)}, and the other is still`, link(nameOf(path), notebookAt(path)));
    }
    const saving = sources(context.model);
    await write();
    agreed = saving;
  }
  context.save = () => navigator.locks?.request(`sspalt ${SITE}`, save) ?? save();
}

async function isUnedited(model, edition) {
  const before = sources(model);
  const digest = await crypto.subtle?.digest("SHA-256", new TextEncoder().encode(before));
  const hex = [...new Uint8Array(digest)].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex === edition && sources(model) === before;
}

/** Say when the book has a newer edition, and let the reader have it without losing their own. */
export async function offerTheBooksCopy(contents, context, button, tell) {
  const path = context.path;
  const setAside = sessionStorage.getItem(SET_ASIDE);
  sessionStorage.removeItem(SET_ASIDE);
  if (setAside) {
    tell("edition", "This is the book's own copy. Yours is kept under Files, as",
      link(nameOf(setAside), notebookAt(setAside)));
  }
  const mine = context.model.getMetadata("sspalt");
  if (mine?.page !== `book/${path.replace(/ipynb$/, "html")}`) return;
  const answer = await fetch(new URL(`lite/files/${path}`, SITE), { cache: "no-cache" });
  if (!answer.ok) return;
  const newest = await answer.json();
  if (newest.metadata.sspalt.edition !== mine.edition) {
    // A copy that was only read or run holds nothing of the reader's.
    if (await isUnedited(context.model, mine.edition)) context.model.fromJSON(newest);
    else tell("edition", "The book has a newer edition of this chapter. This is your own copy, as you left it. " +
      "Start afresh opens the new one, and keeps yours under Files.");
  }
  context.pathChanged.connect(() => (button.hidden = true));
  button.hidden = false;
  button.onclick = async () => {
    await context.save();
    if (context.path === path) await contents.rename(path, await sparePath(contents, path, "mine"));
    sessionStorage.setItem(SET_ASIDE, context.path);
    location.replace(notebookAt(path));
  };
}

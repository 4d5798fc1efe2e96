// The bar above a notebook in the browser: what Python is doing, and the reader's own copy.
import { keepBothVersions, keepEdits, offerTheBooksCopy } from "./copies.js";
import { listFiles, takeDroppedFiles } from "./files.js";
import { noticeBoard } from "./notices.js";
import { keepOutputs } from "./outputs.js";
import { folderAt, folderOf, keepSections, nameOf, notebookAt, SITE } from "./places.js";
import { runAndDownload } from "./running.js";
import { followKernel } from "./status.js";

const BAR = `
  <button class="sspalt-run">Run all</button>
  <span class="sspalt-state">
    <span role="status"></span> <time></time><progress hidden></progress><button hidden>Go to it</button>
  </span>
  <span class="sspalt-links">
    <button class="sspalt-download">Download</button>
    <button class="sspalt-afresh" hidden
      title="Open the book's own copy. Yours is kept, under another name.">Start afresh</button>
    <a class="sspalt-files" target="_blank"
      title="Your notebooks and data. You can also drop a data file on this page.">Files</a>
    <a class="sspalt-book">Back to the book</a>
  </span>
  <div class="sspalt-notice" role="alert" hidden></div>`;
const REMINDER =
  "Your work is saved in this browser alone, and Safari clears it after seven days without a visit. " +
  "Download a copy each time that you stop.";

export default async (shared) => {
  if (/\/tree\/(index\.html)?$/.test(location.pathname)) return listFiles(shared);
  const { Widget } = await shared("@lumino/widgets");
  const { NotebookActions } = await shared("@jupyterlab/notebook");
  const href = new URL("bar.css", import.meta.url);
  document.head.append(Object.assign(document.createElement("link"), { rel: "stylesheet", href }));

  function addBar(panel) {
    const widget = new Widget();
    const bar = widget.node.appendChild(document.createElement("div"));
    Object.assign(bar, { className: "sspalt-bar", innerHTML: BAR });
    panel.contentHeader.addWidget(widget);
    new ResizeObserver(() => {
      widget.node.style.minHeight = `${bar.offsetHeight}px`;
      panel.contentHeader.fit();
    }).observe(bar);
    return (name) => bar.querySelector(`.sspalt-${name}`);
  }

  function followPath(context, files) {
    files.href = folderAt(folderOf(context.path));
    context.pathChanged.connect(() => {
      files.href = folderAt(folderOf(context.path));
      const title = document.querySelector("#jp-title h1");
      if (!title) return; // JupyterLab itself, which follows its notebooks
      title.textContent = nameOf(context.path).replace(/\.ipynb$/, "");
      history.replaceState(null, "", notebookAt(context.path));
    });
  }

  async function createNew(app, panel, context) {
    const { contents } = app.serviceManager;
    const part = addBar(panel);
    const tell = noticeBoard(part("notice"));
    keepSections(panel);
    followPath(context, part("files"));
    await context.ready;

    const chapter = context.model.getMetadata("sspalt") ?? {};
    part("book").href = new URL(/^book\/[\w/-]+\.html$/.test(chapter.page) ? chapter.page : "index.html", SITE);
    const python = followKernel(panel, part("state"), chapter.takes, tell, keepOutputs(panel, NotebookActions));
    NotebookActions.executionScheduled.connect((_, { notebook }) => notebook === panel.content && python.started());
    app.commands.commandExecuted.connect((_, { id }) => id.includes("interrupt") && python.explainStop());
    const { runAll, download } = runAndDownload(panel, python, NotebookActions, tell);
    part("run").onclick = runAll;
    part("download").onclick = download;

    keepBothVersions(contents, context, tell);
    keepEdits(context, tell, () => {
      navigator.storage?.persist?.().catch(() => {});
      tell("reminder", REMINDER);
    });
    takeDroppedFiles(contents, context, tell);
    offerTheBooksCopy(contents, context, part("afresh"), tell);
  }

  return (app) => {
    app.docRegistry.addWidgetExtension("Notebook", { createNew: (...it) => void createNew(app, ...it) });
  };
};

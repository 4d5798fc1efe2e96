// The bar's two main buttons. Download must not hand over a run that is half done.
import { button } from "./notices.js";
import { nameOf } from "./places.js";

export function runAndDownload(panel, python, NotebookActions, tell) {
  let queued = null; // a Run all that is waiting for Python

  function runAll() {
    queued ??= python.loaded().then((loaded) => {
      queued = null;
      if (!loaded) return tell("run", "Nothing can be run without Python. The notebook is as it was.");
      // Unlike the menu's Run All, this does not carry the reader off to the last cell.
      NotebookActions.runCells(panel.content, python.codeCells(), panel.sessionContext).catch(() => {});
      tell("run");
    });
    tell("run", "The cells will run as soon as Python is ready.");
  }

  let request = 0;
  function save() {
    request++;
    tell("download");
    saveToDisk(panel.context);
  }

  async function download() {
    const mine = ++request;
    if (queued || python.isBusy()) {
      tell("download", "The download will start when the run has finished.", button("Download it now", save));
      await queued;
      await python.idle();
      if (mine !== request) return;
    }
    const failed = python.failedCell();
    if (!failed) return save();
    tell("download", `Not downloaded yet: code cell ${failed.number} shows an error, so the answers after it may be ` +
      "missing or out of date. Mend or delete that cell, and run all again.",
      button("Show the cell", failed.go), button("Download it anyway", save));
  }
  return { runAll, download };
}

function saveToDisk(context) {
  const notebook = context.model.toJSON();
  // The name by which an installed Jupyter knows Python.
  notebook.metadata.kernelspec = { display_name: "Python 3", language: "python", name: "python3" };
  const file = new Blob([JSON.stringify(notebook, null, 1)], { type: "application/x-ipynb+json" });
  const link = document.createElement("a");
  Object.assign(link, { href: URL.createObjectURL(file), download: nameOf(context.path) });
  link.click();
}

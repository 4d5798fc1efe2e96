// Says in `box` that Python is loading, is ready, is at a certain cell, or cannot be had.
import { button } from "./notices.js";
import { SITE } from "./places.js";

const LONG_WAIT = 30_000; // milliseconds with no sign of progress

/** Follow the kernel, and return what the buttons need to know of it. */
export function followKernel(panel, box, takes, tell, giveBackOutputs) {
  const words = box.querySelector("[role=status]");
  const clock = box.querySelector("time");
  const meter = box.querySelector("progress");
  const lead = box.querySelector("button");
  let state, since, lastNews, kernel;
  let asked = 0; // the cells sent to the kernel since it was last idle

  function show(next, text) {
    if (next !== state) since = Date.now();
    box.dataset.state = state = next;
    if (words.textContent !== text) {
      words.textContent = text;
      lastNews = Date.now();
      tell("slow");
    }
    meter.hidden = clock.hidden = next !== "loading" && next !== "running";
    lead.hidden = true;
    if (next !== "running") tell("stop");
  }

  async function awaitPython() {
    const mine = (kernel = panel.sessionContext.session?.kernel);
    asked = 0;
    giveBackOutputs(true);
    meter.removeAttribute("value");
    show("loading", "Loading Python");
    // Any request will do: the kernel answers none until it has started.
    await mine?.requestIsComplete({ code: "" }).then(async () => {
      // The kernel reaches the reader's files through a service worker.
      const seesFiles = crossOriginIsolated || (await navigator.serviceWorker?.getRegistration().catch(() => null));
      if (mine !== kernel) return;
      if (seesFiles) show("ready", `Python is ready. Run all brings the sliders to life${takes ? ` (${takes})` : ""}.`);
      else show("ready", "Python runs, but cannot see your files.");
      if (!seesFiles) {
        tell("files", "In this window Python cannot read files that you upload, nor keep those that it writes. " +
          "That is so in some private windows: open the book in an ordinary one.");
      }
    }, () => {});
  }

  async function warnOfTheWait() {
    lastNews = Infinity;
    const { pyodide } = await (await fetch(new URL("lite/python.json", SITE))).json();
    if (state !== "loading") return;
    tell("slow", `Python is slow to come from ${new URL(pyodide).host}. A slow line needs a few minutes. ` +
      "If nothing changes, a firewall may be holding that address: try another network, and reload the page.");
  }

  function tick() {
    giveBackOutputs(state === "failed");
    if (state === "ready" || state === "running") countCells();
    if (state === "loading" && Date.now() - lastNews > LONG_WAIT) warnOfTheWait();
    const seconds = Math.floor((Date.now() - since) / 1000);
    clock.textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
  }

  const codeCells = () => panel.content.widgets.filter(({ model }) => model.type === "code");
  const waiting = () => codeCells().filter(({ model }) => model.executionState === "running").length;

  /** The first cell that shows an error: its number, and a way to go there. */
  function failedCell() {
    const cells = codeCells();
    const cell = cells.find(({ model }) => model.outputs.get(model.outputs.length - 1)?.type === "error");
    function go() {
      panel.content.activeCellIndex = panel.content.widgets.indexOf(cell);
      cell.inputHidden = cell.outputHidden = false;
      panel.content.scrollToCell(cell, "center");
    }
    return cell && { number: cells.indexOf(cell) + 1, go };
  }

  function countCells() {
    const left = waiting();
    asked = left ? Math.max(asked, left) : 0;
    if (left) {
      Object.assign(meter, { max: asked, value: asked - left });
      show("running", asked > 1 ? `Running cell ${asked - left + 1} of ${asked}` : "Running");
    } else if (state === "running") finish();
  }

  let stopped = false;
  function finish() {
    const failed = failedCell();
    show("ready", failed ? `Code cell ${failed.number} shows an error, which stops a run.` : stopped ? "Stopped." : "Finished.");
    Object.assign(lead, { hidden: !failed, onclick: failed?.go });
    stopped = false;
  }

  function explainStop() {
    if (!waiting()) return;
    stopped = true;
    tell("stop", "A browser cannot stop Python in the middle of a cell, so the run ends after this one. " +
      "To end it now, and keep all that you have written:",
      button("Restart Python", () => panel.sessionContext.restartKernel()));
  }

  const loader = new BroadcastChannel("sspalt-python");
  loader.onmessage = ({ data }) => {
    if (state === "loading") show(data.error ? "failed" : "loading", data.error ?? data.stage);
  };
  const timer = setInterval(tick, 250);
  panel.disposed.connect(() => (clearInterval(timer), loader.close()));
  panel.sessionContext.kernelChanged.connect(awaitPython);
  let restarting = false;
  panel.sessionContext.statusChanged.connect((_, status) => {
    if (status.endsWith("restarting")) (restarting = true), (stopped = false);
    else if (restarting && status !== "unknown") (restarting = false), awaitPython();
  });
  awaitPython();

  async function until(done) {
    while (!done()) await new Promise((resume) => setTimeout(resume, 100));
  }
  return {
    codeCells,
    failedCell,
    explainStop,
    /** Resolves to whether Python could be loaded. */
    loaded: () => until(() => state !== "loading").then(() => state !== "failed"),
    isBusy: () => waiting() > 0,
    idle: () => until(() => !waiting()),
    /** A run of quick cells can end between two ticks. */
    started: () => state === "ready" && show("running", "Running"),
  };
}

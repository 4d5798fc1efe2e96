// Python for "Fit your data", off the page's thread. The file comes in a message, and goes nowhere.
import { load, startPython } from "./python.mjs";

const FOR_PLOTS = ["matplotlib"];
const NOT_YET = [...FOR_PLOTS, "joblib", "tqdm", "comm", "emcee", "ipywidgets", "lark"];

async function start() {
  const page = fetch(new URL("fit.zip", import.meta.url), { cache: "no-cache" });
  const pyodide = await startPython((stage) => postMessage({ stage }), { without: NOT_YET });
  pyodide.unpackArchive(await (await page).arrayBuffer(), "zip");
  const answer = pyodide.runPython(`
import importlib.util, sys
# The package's own file imports every public name, and a report needs few of them.
sys.modules["sspalt_lib"] = importlib.util.module_from_spec(importlib.util.find_spec("sspalt_lib"))
from tools.lite.fit.answers import answer
lambda question, content: answer(question, content.to_bytes())`);
  postMessage({ stage: "" });
  let plotting;
  return { answer, readyToPlot: () => (plotting ??= load(pyodide, FOR_PLOTS)) };
}

const started = start();
let latest;
onmessage = async ({ data: { id, question, content } }) => {
  latest = id;
  let stages;
  try {
    const { answer, readyToPlot } = await started;
    if (id !== latest) return;
    stages = answer(JSON.stringify(question), content);
    const reply = JSON.parse(stages.next().value);
    postMessage({ id, reply });
    await readyToPlot();
    if (reply.plots_follow && id === latest) postMessage({ id, drawn: JSON.parse(stages.next().value) });
  } catch (error) {
    postMessage({ id, failure: error.message });
  } finally {
    stages?.destroy();
  }
};

// Python for "Fit your data", off the page's thread. The file comes in a message, and goes nowhere.
import { load, startPython } from "./python.mjs";

const FOR_PLOTS = ["matplotlib"];
const NOT_YET = [...FOR_PLOTS, "scipy", "joblib", "tqdm", "comm", "emcee", "ipywidgets", "lark"];

async function start() {
  const page = fetch(new URL("fit.zip", import.meta.url), { cache: "no-cache" });
  const pyodide = await startPython((stage) => postMessage({ stage }), { without: NOT_YET });
  pyodide.unpackArchive(await (await page).arrayBuffer(), "zip");
  const answer = pyodide.runPython(`
from tools.lite.fit import postponed
postponed.postpone_imports()
from tools.lite.fit.answers import answer
lambda question, content: answer(question, content.to_bytes())`);
  postMessage({ stage: "" });
  let scipy, plotting;
  const loadSciPy = () =>
    (scipy ??= load(pyodide, ["scipy"]).then(() => pyodide.runPython("postponed.scipy_has_come()")));
  return { answer, loadSciPy, readyToPlot: () => (plotting ??= loadSciPy().then(() => load(pyodide, FOR_PLOTS))) };
}

const started = start();
let latest;
onmessage = async ({ data: { id, question, content } }) => {
  latest = id;
  let stages;
  try {
    const { answer, loadSciPy, readyToPlot } = await started;
    if (id !== latest) return;
    const ask = () => JSON.parse((stages = answer(JSON.stringify(question), content)).next().value);
    let reply;
    try {
      reply = ask();
    } catch (error) {
      if (error.type !== "NeedsSciPy") throw error;
      await loadSciPy();
      reply = ask();
    }
    postMessage({ id, reply });
    // Until there has been a fit, loading more would only delay it.
    if (!question.fit) return;
    await readyToPlot();
    if (reply.plots_follow && id === latest) postMessage({ id, drawn: JSON.parse(stages.next().value) });
  } catch (error) {
    postMessage({ id, failure: error.message });
  } finally {
    stages?.destroy();
  }
};

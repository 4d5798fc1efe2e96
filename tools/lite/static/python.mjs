// Starts Python with the library in it, for the notebooks' kernel and for "Fit your data".

const FOR_KERNEL = ["micropip", "ipython", "jedi"];

/** Return Pyodide with the library, and `more` packages or `without` some. `report` hears of each stage. */
export async function startPython(report, { options = {}, more = [], without = [] }) {
  const wanted = (path) => !without.includes(path.split("/").pop().split("-")[0]);
  const here = (path) => new URL(path, import.meta.url).href;
  const needs = await (await fetch(here("python.json"), { cache: "no-cache" })).json();
  let pyodide;
  try {
    report("Loading Python (about 55 MB the first time)");
    const { loadPyodide } = await import(`${needs.pyodide}pyodide.mjs`);
    // Pyodide waits for ever if this file does not come, so it is asked for here first.
    const engine = await fetch(`${needs.pyodide}pyodide.asm.wasm`);
    if (!engine.ok) throw new Error(`pyodide.asm.wasm: ${engine.status}`);
    await engine.blob();
    pyodide = await loadPyodide({ ...options, indexURL: needs.pyodide });
    report("Loading Python: NumPy, SciPy and the rest");
    await load(pyodide, [...needs.packages.filter(wanted), ...more]);
  } catch (cause) {
    const host = new URL(needs.pyodide).host;
    throw new Error(
      `Python could not be loaded: Pyodide cannot be reached at ${host}. ` +
        "Check the connection, or whether a firewall blocks that address, and reload the page.",
      { cause },
    );
  }
  await load(pyodide, needs.wheels.filter(wanted).map(here));
  report("Loading Python: the book's library");
  return pyodide;
}

// Left to itself, Pyodide logs a failed download and carries on.
export async function load(pyodide, packages) {
  const faults = [];
  await pyodide.loadPackage(packages, { messageCallback() {}, errorCallback: (m) => faults.push(m) });
  if (faults.length) throw new Error(`Python could not be loaded. ${faults.join(" ")}`);
}

/** What JupyterLite calls in place of Pyodide's own. The bar above the notebook listens. */
export async function loadPyodide(options) {
  const bar = new BroadcastChannel("sspalt-python");
  try {
    const pyodide = await startPython((stage) => bar.postMessage({ stage }), { options, more: FOR_KERNEL });
    // The slow imports are done while the reader is still at the first paragraph.
    pyodide.runPython(
      `import os
os.environ["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
import matplotlib.figure, scipy.optimize, scipy.stats, sspalt_lib`,
      { globals: pyodide.toPy({}) },
    );
    return pyodide;
  } catch (error) {
    bar.postMessage({ error: error.message });
    throw error;
  }
}

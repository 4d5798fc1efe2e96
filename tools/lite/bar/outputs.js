// Jupyter clears a cell as soon as it is queued. One that then never runs gets its outputs back.
const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

/** Return a function that gives back the outputs of cells left unrun, or with `all`, of the queue. */
export function keepOutputs({ content, context: { model } }, NotebookActions) {
  const before = new Map();
  NotebookActions.executionScheduled.connect((_, { notebook, cell }) => {
    if (notebook !== content) return;
    giveBack();
    if (!before.has(cell.model)) before.set(cell.model, cell.model.toJSON());
  });

  const waits = (cell) => cell.executionState === "running";
  function giveBack(all = false) {
    for (const [cell, { outputs, execution_count }] of before) {
      if (waits(cell) && !all) continue;
      before.delete(cell);
      if (cell.isDisposed || (cell.executionCount && !waits(cell))) continue;
      cell.outputs.fromJSON(outputs);
      Object.assign(cell, { executionState: "idle", executionCount: execution_count });
    }
  }

  // What is stored or downloaded in the middle of a run is whole too.
  const whole = model.toJSON.bind(model);
  model.toJSON = () => {
    const notebook = whole();
    notebook.cells.forEach((cell, place) => {
      const live = model.cells.get(place);
      if (before.has(live) && (waits(live) || !live.executionCount)) {
        const { outputs, execution_count } = before.get(live);
        notebook.cells[place] = { ...cell, outputs, execution_count };
      }
    });
    return withoutWidgets(structuredClone(notebook));
  };
  return giveBack;
}

// A widget dies with its kernel, so what is stored shows the picture beside it instead.
function withoutWidgets(notebook) {
  for (const cell of notebook.cells) {
    for (const { data } of cell.outputs ?? []) if (data?.["image/png"]) delete data[WIDGET_VIEW];
    cell.outputs &&= cell.outputs.filter(({ data }) => !data?.[WIDGET_VIEW]);
  }
  return notebook;
}

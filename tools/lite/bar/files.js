// The reader's files: the page that lists them, and dropping one into a notebook.
import { link } from "./notices.js";
import { exists, FOLDER, folderAt, folderOf, nameOf, notebookAt, sparePath } from "./places.js";

/** Keep the folder in the address, where a reload finds it and a host with no server can. */
export async function listFiles(shared) {
  const asked = new URLSearchParams(location.search);
  const path = asked.get("path") ?? "";
  // Without a folder Jupyter jumps to the last one used, and it takes any `path` for a file.
  if (!nameOf(path).includes(".")) history.replaceState(null, "", folderAt(asked.get(FOLDER) ?? path));
  // Until the folder has opened, Upload would put a file in the wrong one.
  document.head.appendChild(document.createElement("style")).textContent =
    ".jp-FileBrowser.jp-mod-restoring { visibility: hidden; }";
  const { IDefaultFileBrowser } = await shared("@jupyterlab/filebrowser");
  return (app) =>
    void app.started.then(async () => {
      const { model } = await app.resolveRequiredService(IDefaultFileBrowser);
      model.pathChanged.connect(() => history.replaceState(null, "", folderAt(model.path)));
    });
}

/** Put dropped files beside the notebook, where its Python looks. Pictures go into cells as usual. */
export function takeDroppedFiles(contents, context, tell) {
  const isOurs = ({ dataTransfer }) =>
    [...(dataTransfer?.items ?? [])].some(({ kind, type }) => kind === "file" && !type.startsWith("image/"));
  function intercept(name, handle) {
    addEventListener(name, (event) => {
      if (!isOurs(event)) return;
      event.preventDefault();
      event.stopPropagation();
      handle(event);
    }, true);
  }
  intercept("dragover", (event) => (event.dataTransfer.dropEffect = "copy"));
  intercept("drop", async (event) => {
    for (const file of [...event.dataTransfer.files]) {
      const words = await store(contents, folderOf(context.path), file).catch(() => [
        `${file.name} could not be stored. Drop a single data file or notebook, not a folder.`,
      ]);
      tell(`dropped ${file.name}`, ...words);
    }
  });
}

async function store(contents, folder, file) {
  const path = [folder, file.name].filter(Boolean).join("/");
  const spare = (await exists(contents, path)) && (await sparePath(contents, path, "old"));
  if (path.endsWith(".ipynb")) {
    const free = spare ? await sparePath(contents, path, "mine") : path;
    await contents.save(free, { type: "notebook", format: "json", content: JSON.parse(await file.text()) });
    return ["The notebook is stored as", link(nameOf(free), notebookAt(free))];
  }
  const content = await base64(file);
  if (spare) await contents.rename(path, spare);
  await contents.save(path, { type: "file", format: "base64", content });
  const code = Object.assign(document.createElement("code"), {
    textContent: `ss.read_data(${JSON.stringify(file.name)})`,
  });
  const earlier = spare ? ` The earlier file of that name is now ${nameOf(spare)}.` : "";
  return [`${file.name} is now beside this notebook.${earlier} Read it with`, code];
}

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split("base64,")[1] ?? "");
    reader.onerror = reject;
    reader.readAsDataURL(file);
  });

// The addresses of notebooks, folders and pages, and the links between them.

export const SITE = new URL("../../../../", import.meta.url);
export const FOLDER = "file-browser-path"; // Jupyter's own name for it
export const nameOf = (path) => path.split("/").pop();
export const folderOf = (path) => path.split("/").slice(0, -1).join("/");
export const notebookAt = (path) => `${SITE}lite/notebooks/index.html?path=${encodeURIComponent(path)}`;
export const folderAt = (path) => `${SITE}lite/tree/index.html?${FOLDER}=${encodeURIComponent(path || "/")}`;

/** Return the first path, such as lone-mine-1.ipynb, that nothing has taken. */
export async function sparePath(contents, path, word) {
  for (let number = 1; ; number++) {
    const spare = path.replace(new RegExp(`(-${word}-\\d+)?(\\.[^./]*)?$`), `-${word}-${number}$2`);
    if (!(await exists(contents, spare))) return spare;
  }
}

export const exists = (contents, path) => contents.get(path, { content: false }).then(Boolean, () => false);

/** A reference page opens on the site, and another chapter in a tab, each at the section named. */
export function keepSections(panel) {
  const { rendermime } = panel.content;
  const { linkHandler, resolver } = rendermime;
  function address(path) {
    if (path.endsWith(".md")) return `${SITE}book/${path.replace(/md$/, "html")}`;
    return path.endsWith(".ipynb") && notebookAt(decodeURIComponent(path));
  }
  rendermime.linkHandler = {
    ...linkHandler,
    handleLink: (node, path, anchor) =>
      address(path) ? (node.target = "_blank") : linkHandler.handleLink(node, path, anchor),
  };
  rendermime.resolver = Object.assign(Object.create(resolver), {
    getDownloadUrl: async (path) => address(path) || resolver.getDownloadUrl(path),
  });

  const section = decodeURIComponent(location.hash.slice(1));
  if (section) panel.revealed.then(() => goToSection(panel.content, section));
}

// Cells are laid out a few at a time, which moves the place. So follow it until the reader moves.
function goToSection(notebook, section) {
  const headings = ({ model }) =>
    model.type === "markdown" ? model.sharedModel.getSource().match(/(?<=^#+ ).*/gm) ?? [] : [];
  const cell = notebook.widgets.find((each) =>
    headings(each).some((words) => words.trim().replaceAll(" ", "-") === section) ||
    JSON.stringify(each.model.toJSON()).includes(`id=\\"${section}\\"`));
  if (!cell) return;
  let steady = 0;
  const follow = setInterval(() => {
    const id = CSS.escape(section);
    const place = cell.node.querySelector(`[data-jupyter-id="${id}"], #${id}`);
    const top = place?.getBoundingClientRect().top;
    (place ?? cell.node).scrollIntoView();
    steady = place?.offsetParent && top === place.getBoundingClientRect().top ? steady + 1 : 0;
    if (steady > 15) stop();
  }, 200);
  const stop = () => clearInterval(follow);
  for (const event of ["wheel", "pointerdown", "keydown"]) addEventListener(event, stop, { once: true, capture: true });
}

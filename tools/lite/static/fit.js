// The form "Fit your data". It computes nothing: answers.py does, in fit-worker.mjs.
// The library escapes whatever it sends as HTML; all else from the file is put in as text.
(() => {
  const here = ((script) => (path) => new URL(path, script))(document.currentScript.src);
  const MOST_BYTES = 100_000_001; // enough for the library to refuse a larger file
  const SEVERAL = ["stress", "ignore"]; // the roles that more than one column may have
  const form = document.querySelector("form.sspalt-fit");
  const part = (name) => form.querySelector(`.sspalt-${name}`);
  const all = (selector, within = form) => [...within.querySelectorAll(selector)];
  const [picker, button] = ["[type=file]", "button"].map((it) => form.querySelector(it));
  let worker;
  let source; // {name, content} or {example}
  let columns = {}; // the reader's choices: a column's name for each role, or null for none
  let headingRow; // likewise
  let latest = 0; // an answer to any earlier question is dropped
  let waiting = ""; // what Python has been asked to do
  let starting = ""; // how far it has got with loading

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }
  const copyOf = (name) => part(name).content.firstElementChild.cloneNode(true);
  const startOf = (field) => field.defaultValue ?? field.querySelector("[selected]")?.value ?? "";
  const note = (kind, words) => element("p", { className: `sspalt-${kind}` }, words);

  function tick(type, name, value, words, checked) {
    const input = element("input", { type, name, value, checked });
    input.dataset.reread = "";
    return element("label", { className: "sspalt-tick" }, input, words);
  }

  // Step 1: the top of the file, with a role above each column.

  function roleMenu({ name, role, guessed }) {
    const menu = Object.assign(copyOf("roles"), { value: role, ariaLabel: `Read ${name} as` });
    // A guess is an entry of its own, so that it can be confirmed.
    if (guessed) menu.add(new Option(`${menu.selectedOptions[0].text}?`, role, false, true));
    Object.assign(menu.dataset, { column: name, role, reread: "" });
    return menu;
  }

  function chooseRole(menu) {
    const { column, role: before } = menu.dataset;
    const menus = all("[data-column]");
    for (const role in columns) if (columns[role] === column) delete columns[role];
    // Left unsaid, the role would be guessed for this column again.
    if (before && !menu.value) columns[before] = null;
    if (menu.value) columns[menu.value] = column;
    for (const role of SEVERAL.filter((it) => it === before || it === menu.value)) {
      const names = menus.filter((it) => it.value === role).map((it) => it.dataset.column);
      columns[role] = names.length ? names : null;
    }
    if ([before, menu.value].some((it) => it === "status" || it === "cause")) showStatuses([]);
    if (menu.value === "stress" && !form.elements.model.value) form.elements.model.value = "constant";
    menu.dataset.role = menu.value;
  }

  function showSheet(sheet) {
    const focused = form.contains(document.activeElement) ? document.activeElement : {};
    const { scrollLeft = 0, scrollTop = 0 } = part("rows") ?? {};
    showStatuses(sheet?.statuses ?? []);
    part("sheet").replaceChildren();
    if (!sheet) return;
    showSheetNames(sheet.sheets);
    const radio = (row, words) => tick("radio", "heading_row", row, words, row === sheet.heading_row);
    const line = ([row, ...cells]) =>
      element(
        "tr",
        { className: row === sheet.heading_row ? "sspalt-headings" : "" },
        element("th", { scope: "row" }, radio(row, `Row ${row}`)),
        ...cells.map((it) => element("td", {}, it)),
      );
    const menus = sheet.columns.map((it) => element("td", {}, roleMenu(it)));
    const head = element("thead", {}, element("tr", {}, element("th", { scope: "row" }, "Read as"), ...menus));
    const table = element("table", {}, head, element("tbody", {}, ...sheet.rows.map(line)));
    part("sheet").append(
      note("text", "The top of the file. Check each column's role (a question mark shows a guess), and mark the “Row of headings”."),
      element("div", { className: "sspalt-rows", tabIndex: 0 }, table),
      radio(0, "No row holds headings"),
    );
    part("rows").scrollTo(scrollLeft, scrollTop);
    const same = (it) => (it.dataset.column ?? it.value) === (focused.dataset.column ?? focused.value);
    if (focused.isConnected === false) all(`[name=${focused.name}]`).find(same)?.focus();
  }

  function showSheetNames(names) {
    const menu = form.elements.sheet;
    const options = names.map((it) => new Option(it, it, false, it === menu.value));
    menu.replaceChildren(menu.options[0], ...options);
    menu.closest("label").hidden = names.length < 2;
  }

  function showStatuses(statuses) {
    for (const box of all(".sspalt-ticks[data-name]")) {
      const ticked = all(":checked", box).map((it) => it.value);
      const ticks = statuses.map((it) => tick("checkbox", box.dataset.name, it, it || "(empty)", ticked.includes(it)));
      box.replaceChildren(box.firstElementChild, ...ticks);
      box.hidden = !statuses.length;
    }
  }

  // Step 2: a law and a use value for each stress. What was typed for one stays with its name.

  function showStresses(names) {
    const groups = [...part("stresses").children];
    const spare = groups.filter((it) => !names.includes(it.name) && (!it.name || groups.length === 1));
    const wanted = names.length
      ? names.map((name) => groups.find((it) => it.name === name) ?? spare.shift() ?? copyOf("stress"))
      : [groups[0] ?? copyOf("stress")];
    wanted.forEach((group, i) => (group.name = group.firstElementChild.textContent = names[i] ?? ""));
    if (wanted.length !== groups.length || wanted.some((it, i) => it !== groups[i])) part("stresses").replaceChildren(...wanted);
    showFieldsThatApply();
  }

  function showFieldsThatApply() {
    for (const label of all("[data-when]")) {
      const values = all("select[name]:enabled:not([data-column])").map((menu) => menu.value);
      label.hidden = label.control.disabled = !label.dataset.when.split(" ").some((it) => values.includes(it));
    }
    // A closed section says what is set inside it.
    for (const details of all("details")) {
      const changed = (it) => (it.type === "checkbox" ? it.checked : it.value !== startOf(it));
      const labels = all("[name]:enabled", details).filter(changed).map((it) => (it.closest(".sspalt-ticks") ?? it.closest("label")).firstElementChild.textContent);
      details.querySelector("summary span").textContent = labels.length ? ` (set: ${[...new Set(labels)].join(", ")})` : "";
    }
  }

  function fields() {
    const typed = {};
    for (const [name, value] of new FormData(form)) (typed[name] ??= []).push(value);
    return { ...typed, columns, heading_row: headingRow ? [headingRow] : [] };
  }

  // Step 3, and the traffic with Python.

  function waitFor(task) {
    waiting = task;
    const words = task && `${starting || task}…`;
    part("status").textContent = part("fitting").textContent = words;
    form.classList.toggle("sspalt-busy", Boolean(words));
  }

  function clearFault(field) {
    field.ariaInvalid = null;
    field.closest("label")?.querySelector(".sspalt-fault")?.remove();
  }

  function receive({ sheet, stresses, read, doubts, result, faults, named, plots_follow }) {
    waitFor(plots_follow ? "Drawing the plots" : "");
    showSheet(sheet);
    showStresses(stresses);
    for (const [name, html] of Object.entries({ read, doubts, result })) part(name).innerHTML = html;
    all("[aria-invalid]").forEach(clearFault);
    for (const [name, place, words] of faults) {
      const field = all(`[name=${name}]`)[place];
      field.ariaInvalid = "true";
      field.after(element("span", { className: "sspalt-fault", role: "alert" }, words));
    }
    for (const name of [...named, ...faults.map(([it]) => it)]) {
      const section = form.querySelector(`[name=${name}]`)?.closest("details");
      if (section) section.open = true;
    }
    if (result) form.querySelector("[aria-invalid]")?.focus();
  }

  function receivePlots({ plots, report }) {
    waitFor("");
    const href = URL.createObjectURL(new Blob([report], { type: "application/octet-stream" }));
    part("plots").innerHTML = plots;
    part("plots").append(note("text", element("a", { href, download: "report.html" }, "Save all this as a report")));
  }

  function fail(words) {
    worker?.terminate();
    worker = undefined; // the next question starts Python again
    waitFor("");
    (part("plots") ?? part("read")).replaceChildren(note("error", words));
  }

  function startPython() {
    if (worker || location.protocol === "file:") return;
    worker = new Worker(here("fit-worker.mjs"), { type: "module" });
    worker.onerror = () => (waiting ? fail("Python could not be started. Check the connection, and try again.") : (worker = undefined));
    worker.onmessage = ({ data }) => {
      if ("stage" in data) {
        starting = data.stage;
        return waiting && waitFor(waiting);
      }
      if (data.id !== latest) return;
      if (data.failure) fail(data.failure);
      else data.reply ? receive(data.reply) : receivePlots(data.drawn);
    };
  }

  function forgetAnswer() {
    part("result").replaceChildren();
    return ++latest;
  }

  function ask(fit) {
    if (!source) return;
    const id = forgetAnswer();
    startPython();
    if (!worker) return fail("A page opened from disk cannot run Python. Run `make serve`, and open the address that it prints.");
    const { content = new Uint8Array(), ...named } = source;
    waitFor(fit ? "Fitting" : "Reading the file");
    worker.postMessage({ id, question: { ...named, fields: fields(), fit }, content });
  }

  async function showExample(name) {
    const id = forgetAnswer();
    const stages = await fetch(here(`examples/${name}.json`), { cache: "no-cache" }).then((it) => it.json()).catch(() => null);
    if (id !== latest) return;
    if (!stages) return ask(true);
    receive(stages[0]);
    receivePlots(stages[1]);
  }

  // What is out of sight must not pass from one file to another. The same file, mended, keeps it.
  function begin(next, about, settings) {
    [columns, headingRow] = [{}, undefined];
    if (settings || source?.example) form.reset();
    if (source && (settings || next.name !== source.name)) {
      showSheet(null);
      showSheetNames([]);
      all("details [name]").forEach((it) => (it.type === "checkbox" ? (it.checked = false) : (it.value = startOf(it))));
    }
    if (settings) showStresses([]);
    for (const [name, value] of Object.entries(settings ?? {})) form.elements[name].value = value;
    [source, button.disabled] = [next, false];
    picker.value = ""; // so that the same file can be chosen again
    part("example").value = next.example ?? "";
    part("about").textContent = about;
    ["read", "doubts"].forEach((it) => part(it).replaceChildren());
    showFieldsThatApply();
    settings ? showExample(next.example) : ask(false);
  }

  async function take(file) {
    try {
      const content = new Uint8Array(await file.slice(0, MOST_BYTES).arrayBuffer());
      begin({ name: file.name, content }, `Your file: ${file.name}`);
    } catch {
      [source, button.disabled, part("about").textContent] = [undefined, true, ""];
      forgetAnswer();
      showSheet(null);
      fail(`${file.name} could not be opened. Is it a folder?`);
    }
  }

  picker.onchange = () => picker.files[0] && take(picker.files[0]);
  part("example").onchange = ({ target }) => {
    const { about, settings } = target.selectedOptions[0].dataset;
    if (settings) begin({ example: target.value }, about, JSON.parse(settings));
  };
  document.addEventListener("dragover", (event) => (event.preventDefault(), startPython()));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    take(event.dataTransfer.files[0]);
  });
  ["focusin", "pointerdown"].forEach((it) => form.addEventListener(it, startPython));
  // An answer must never stand under settings that did not give it.
  form.oninput = ({ target }) => {
    if (!target.name) return;
    if (target.dataset.column) chooseRole(target);
    if (target.name === "heading_row") headingRow = target.value;
    if (target.name === "sheet") headingRow = undefined;
    if (["heading_row", "sheet"].includes(target.name)) {
      columns = {}; // they now have other names
      showStatuses([]);
    }
    clearFault(target);
    showFieldsThatApply();
    if (waiting) ask(false);
    else forgetAnswer();
  };
  form.onchange = ({ target }) => "reread" in target.dataset && ask(false);
  form.onsubmit = (event) => (event.preventDefault(), ask(true));
  showSheetNames([]);
  showStresses([]);
})();

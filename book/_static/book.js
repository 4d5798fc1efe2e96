// Widgets: every frame is already in the page, and the controls pick one.
document.addEventListener("input", (event) => {
  const widget = event.target.closest(".sspalt-widget");
  if (!widget) return;
  widget.drawn ??= JSON.parse(widget.querySelector("script").textContent);
  const { words, strings, frames } = widget.drawn;

  let index = 0;
  widget.querySelectorAll(".sspalt-control").forEach((control, i) => {
    const input = control.querySelector("[type=range], :checked");
    index = index * words[i].length + Number(input.value);
    if (input.type === "range") {
      control.querySelector("b").textContent = words[i][input.value];
      input.setAttribute("aria-valuetext", words[i][input.value]);
    }
  });

  const [readout, ...pieces] = frames[index].map((number) => strings[number]);
  const closed = pieces.map((text, i) => (i % 2 ? `${text}</g></svg>` : text));
  widget.querySelector(".sspalt-figure").innerHTML = closed.join("");
  widget.querySelector(".sspalt-readout").textContent = readout;
});

// Enter on a control would send the form and reload the page.
document.addEventListener("submit", (event) => {
  if (event.target.matches(".sspalt-widget")) event.preventDefault();
});

// A line may break on either side of a formula, which would strand its punctuation.
document.addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("span.math")) {
    const next = formula.nextSibling;
    const stop = next?.nodeType === Node.TEXT_NODE && next.data.match(/^[.,;:?!)]+/);
    if (!stop) continue;
    next.data = next.data.slice(stop[0].length);
    formula.append(stop[0]);
  }
});

// Whatever scrolls sideways must be within reach of the keyboard, and a table must say that it does.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const hints = new Map();
  function mark(box) {
    const wide = box.scrollWidth > box.clientWidth + 2;
    if (wide) {
      box.classList.add("wide");
      box.tabIndex = 0;
    }
    if (!box.querySelector("table")) return;
    if (wide && !hints.has(box)) {
      const hint = Object.assign(document.createElement("p"), { className: "sspalt-more" });
      hint.textContent = "Scroll sideways for more columns →";
      box.before(hint);
      hints.set(box, hint);
    }
    if (hints.has(box)) hints.get(box).hidden = !wide;
    box.classList.toggle("sspalt-cut", wide && box.scrollLeft + box.clientWidth < box.scrollWidth - 2);
  }
  const observer = new ResizeObserver((entries) => requestAnimationFrame(() => entries.forEach(({ target }) => mark(target))));
  const boxes = new Set(document.querySelectorAll("article :is(pre, .math, .output, .cell_output, .sig)"));
  for (let box of document.querySelectorAll("article table")) {
    do box = box.parentElement;
    while (!box.matches("article") && getComputedStyle(box).overflowX === "visible");
    if (!box.matches("article")) boxes.add(box);
  }
  for (const box of boxes) {
    observer.observe(box);
    box.addEventListener("scroll", () => mark(box), { passive: true });
  }
});

// Slides are laid out while hidden, where MathJax cannot measure the text around a formula.
window.MathJax = {
  chtml: { matchFontHeight: false, scale: 1.1 },
  options: { ignoreHtmlClass: "mathjax_ignore", enableMenu: false },
};

// Typefaces differ between computers, so the last word on size is had here.
function fit() {
  const body = Reveal.getCurrentSlide()?.querySelector(".body");
  if (!body) return;
  const spills = () =>
    body.scrollHeight > body.clientHeight + 1 || body.scrollWidth > body.clientWidth + 1;
  for (let size = 100; size >= 50; size -= 4) {
    body.style.fontSize = `${size}%`;
    if (!spills()) break;
  }
}

Reveal.initialize({
  width: 1280,
  height: 720,
  margin: 0.03,
  center: false,
  display: "flex",
  hash: true,
  slideNumber: "c/t",
  transition: "none",
  scrollActivationWidth: null,
  plugins: [RevealNotes],
});
Reveal.on("ready", fit);
Reveal.on("slidechanged", fit);
window.addEventListener("load", async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  fit();
});

// One explanation at a time leaves room for the other choices.
document.addEventListener("click", (event) => {
  const chosen = event.target.closest("summary")?.parentElement;
  for (const other of chosen?.parentElement.querySelectorAll("details") ?? []) {
    if (other !== chosen) other.open = false;
  }
});
document.addEventListener("toggle", fit, true);
document.addEventListener("input", () => requestAnimationFrame(fit));

// A control that kept the focus would take the arrow keys, and a presenter's clicker with them.
document.addEventListener("pointerup", (event) => {
  if (event.target.closest(".sspalt-controls, summary")) setTimeout(() => document.activeElement.blur());
});
// A control that is worked by keyboard keeps the keys that it needs, and the deck gets the rest.
addEventListener("keydown", ({ target, key }) => {
  const needs = target.matches(".sspalt-controls *") ? /^(Arrow|Home|End)/ : /^(Enter| )$/;
  if (target.matches(".sspalt-controls *, summary") && !needs.test(key) && !/^(Tab|Shift)$/.test(key)) target.blur();
}, true);

// The speaker's window shows the deck in frames of its own. What is done in one is done in all.
const controls = [...document.querySelectorAll(".sspalt-controls input, details")];
const audience = window !== parent && parent.opener;
const copies = new Set(audience ? [audience] : []);
const stateOf = (control) => control.open ?? (control.type === "range" ? control.value : control.checked);
function share(control, except) {
  const message = { namespace: "sspalt", place: controls.indexOf(control), state: control && stateOf(control) };
  for (const copy of copies) if (copy !== except) copy.postMessage(JSON.stringify(message), "*");
}
const moved = new Set();
document.addEventListener("input", ({ target, isTrusted }) => (moved.add(target), isTrusted && share(target)));
document.addEventListener("click", ({ target }) => {
  const choices = target.closest("summary")?.closest("section").querySelectorAll("details") ?? [];
  setTimeout(() => choices.forEach((choice) => share(choice)));
});
addEventListener("message", ({ data, source }) => {
  if (!`${data}`.startsWith('{"namespace":"sspalt"') || (source !== audience && source?.parent.opener !== window)) return;
  const { place, state } = JSON.parse(data);
  const control = controls[place];
  if (!control) {
    copies.add(source);
    return moved.forEach((each) => share(each));
  }
  if (control.matches("details")) control.open = state;
  else if (control.type === "range") control.value = state;
  else control.checked = state;
  if (!control.matches("details")) control.dispatchEvent(new Event("input", { bubbles: true }));
  share(control, source);
});
if (audience) share(null); // to be known there

for (const widget of document.querySelectorAll(".sspalt-widget")) widget.dataset.preventSwipe = "";
for (const link of document.querySelectorAll(".slides a")) link.target = "_blank";

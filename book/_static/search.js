// Sphinx's search, with definitions first, hits that open at their section, and readable excerpts.
document.addEventListener("DOMContentLoaded", () => {
  const MOST_DEFINITIONS = 3;
  const EXCERPT = 240;
  const stemmer = new Stemmer();
  const plain = (text) =>
    text.toLowerCase().normalize("NFD").replace(/\p{Mark}/gu, "").replace(/iz(?=[eai])/g, "is");
  const words = (text) => plain(text).match(/[\p{Letter}\p{Number}_]+/gu) ?? [];
  const stems = (text) => words(text).map((word) => stemmer.stemWord(word));

  /** 0 for the term itself or its abbreviation, more for each word that was not asked for. */
  function distance(term, query) {
    const names = [term, term.replace(/\(.*\)/, ""), term.match(/\((.*)\)/)?.[1] ?? term];
    if (names.some((name) => `${words(name)}` === `${words(query)}`)) return 0;
    const asked = stems(query);
    const holds = asked.length && asked.every((stem) => stems(term).includes(stem));
    return holds ? 1 + stems(names[1]).length : Infinity;
  }

  function definitions(query) {
    const { docnames, titles } = Search._index;
    const nearest = GLOSSARY.terms
      .map((term) => ({ ...term, distance: distance(term.words, query) }))
      .filter((term) => term.distance < Infinity)
      .sort((a, b) => a.distance - b.distance);
    return nearest.slice(0, MOST_DEFINITIONS).flatMap((term, place) => {
      const defined = [GLOSSARY.page, `Glossary > ${term.words}`, `#${term.anchor}`];
      const taught = [term.taught_in, titles[docnames.indexOf(term.taught_in)], term.section && `#${term.section}`];
      return place ? [defined] : [defined, taught];
    });
  }

  // Sphinx lists its results from worst to best, as [page, title, anchor, description, ...].
  const bySphinx = Search._performSearch;
  Search._performSearch = (query, ...rest) => {
    const first = definitions(query);
    const isRepeat = ([page, , anchor]) => first.some((hit) => hit[0] === page && (!anchor || hit[2] === anchor));
    return [...bySphinx(query, ...rest).filter((hit) => !isRepeat(hit)), ...first.reverse()];
  };
  // A passing mention in a docstring should not come before a chapter.
  Scorer.score = ([page, , anchor, , score]) => (page.includes("/api") && !anchor ? score - 4 : score);

  const GREEK = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho s sigma tau";
  function inLetters(latex) {
    const text = latex.replace(/\\[()]/g, "").replace(/\\([a-z]+) ?/g, (macro, name) => {
      const place = GREEK.split(" ").indexOf(name);
      return place < 0 ? macro : String.fromCharCode("α".charCodeAt(0) + place);
    });
    return /[\\{_^]/.test(text) ? "…" : text;
  }

  Search.makeSearchSummary = (html, keywords, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html").querySelector("article");
    page.querySelectorAll(".headerlink, .sspalt-run, script, style, svg, summary").forEach((node) => node.remove());
    page.querySelectorAll(".math").forEach((node) => node.replaceWith(inLetters(node.textContent)));
    const mentions = (node) => [...keywords].filter((word) => node.textContent.toLowerCase().includes(word)).length;
    const scope = (anchor && page.querySelector(anchor)) || page;
    const passages = [scope, ...scope.querySelectorAll("*")].filter((node) =>
      node.matches("p, td, pre") && !/\\[a-z([]|\$/.test(node.textContent));
    // Prose is preferred to code, and an earlier passage to a later.
    const worth = (node) => mentions(node) + (node.matches("p") ? 0.5 : 0);
    const best = passages.reduce((a, b) => (worth(b) > worth(a) ? b : a), passages[0]);
    const summary = Object.assign(document.createElement("p"), { className: "context" });
    if (!best) return summary;

    const text = best.textContent.replace(/\s+/g, " ");
    const found = [...keywords].map((word) => text.toLowerCase().indexOf(word)).filter((at) => at >= 0);
    const start = text.lastIndexOf(" ", Math.min(...found, text.length) - EXCERPT / 2) + 1;
    const from = found.length ? start : 0;
    summary.textContent = `${from ? "…" : ""}${text.slice(from, from + EXCERPT)}${from + EXCERPT < text.length ? "…" : ""}`;
    // The summary is put beside its link once this function has returned.
    if (!anchor && found.length) queueMicrotask(() => (summary.previousSibling.hash = best.closest("section").id));
    return summary;
  };
});

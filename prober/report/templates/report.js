"use strict";

addEventListener("keydown", (event) => {
  if (event.key === "Escape") document.querySelector(".proof:has(:target) .close")?.click();
});

// Focus goes back to the mark that opened the panel, and not to the top of the page.
let lastMark = null;
addEventListener("click", (event) => { lastMark = event.target.closest("a.v") ?? lastMark; });
addEventListener("hashchange", () => {
  if (location.hash === "#closed") lastMark?.focus({ preventScroll: true });
});

const matrix = document.getElementById("matrix");
if (matrix) {
  const form = document.getElementById("filters");
  const more = document.getElementById("more");
  const body = matrix.tBodies[0];
  const plain = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const names = new Intl.Collator(undefined, { numeric: true });
  const rows = Array.from(body.rows, (element) => ({
    ...element.dataset,
    element,
    name: element.cells[0].firstChild.textContent,
    text: plain(element.dataset.text),
    tags: JSON.parse(element.dataset.tags),
  }));
  // Only so many rows are in the page at once: to lay out thousands would take seconds.
  const FIRST_ROWS = 100;
  let limit = FIRST_ROWS;

  const show = () => {
    const { text, tag, state, capability, verdict } = Object.fromEntries(new FormData(form));
    const words = plain(text).split(/\s+/);
    const found = rows.filter((row) => {
      const held = capability ? row.verdicts.charAt(capability) : row.verdicts;
      return words.every((word) => row.text.includes(word))
        && (!tag || row.tags.includes(tag))
        && (!state || row.state === state)
        && (!verdict || [...verdict].some((letter) => held.includes(letter)));
    });
    const shown = found.slice(0, limit).map((row) => row.element);
    shown.forEach((element) => { element.hidden = false; });
    body.replaceChildren(...shown);
    more.hidden = found.length <= limit;
    document.getElementById("shown").value =
      `${found.length} of ${rows.length} targets` + (more.hidden ? "" : `; the first ${limit} are shown`);
  };

  const sort = (button) => {
    const heading = button.parentElement;
    const key = button.dataset.sort;
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    const value = (row) => parseFloat(isNaN(key) ? row[key] : row.verdicts[key]);
    rows.sort((a, b) => key === "name"
      ? sign * names.compare(a.name, b.name)
      : isNaN(value(a)) - isNaN(value(b)) || sign * (value(a) - value(b)) || 0);
    matrix.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    show();
  };

  matrix.tHead.addEventListener("click", (event) => {
    if (event.target.dataset.sort) sort(event.target);
  });
  form.addEventListener("input", (event) => {
    if (event.target.name === "capability" && !form.verdict.value) form.verdict.value = "01";
    limit = FIRST_ROWS;
    show();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  more.addEventListener("click", () => { limit = Infinity; show(); });
  form.hidden = false;
  show();
}

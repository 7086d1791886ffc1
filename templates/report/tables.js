// Sorts, searches and shortens the tables of class "interactive". A page is complete without it.
"use strict";

/** @typedef {{element: HTMLTableRowElement, name: string, folded: string, tier: number}} Row */

const ROWS_AT_FIRST = 15;
const smallSample = Number(document.querySelector("main")?.dataset.smallSample);
const language = document.documentElement.lang;
const collator = new Intl.Collator(language, { numeric: true });

/**
 * @param {string} text
 * @returns {string} the text without case and diacritics
 */
function fold(text) {
  return text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
}

class InteractiveTable {
  /** @param {HTMLTableElement} table */
  constructor(table) {
    this.table = table;
    /** @type {Row[]} */
    this.rows = Array.from(table.tBodies[0].rows, (element) => {
      const name = element.cells[0].textContent;
      return { element, name, folded: fold(name), tier: Number(element.dataset.tier || 0) };
    });
    this.limit = this.rows.length > ROWS_AT_FIRST + 5 ? ROWS_AT_FIRST : Infinity;
    /** @type {string[]} */
    this.words = [];
    /** @type {HTMLElement} */
    this.footer = document.querySelector(`[data-for="${table.id}"]`);
    this.footer.querySelector("button").addEventListener("click", () => {
      this.limit = Infinity;
      this.show();
    });
    table.querySelectorAll("th[data-sort]").forEach((heading) => this.makeSortable(heading));
    this.makeSearchable(document.querySelector(`input[aria-controls="${table.id}"]`));
    this.show();
  }

  /** @param {HTMLTableCellElement} heading */
  makeSortable(heading) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...heading.childNodes);
    button.addEventListener("click", () => this.sort(heading));
    heading.append(button);
  }

  /** @param {HTMLInputElement | null} input */
  makeSearchable(input) {
    if (!input) return;
    input.closest("[hidden]").hidden = false;
    input.addEventListener("input", () => {
      this.words = fold(input.value).split(/\s+/);
      this.show();
    });
  }

  /** @param {HTMLTableCellElement} heading */
  sort(heading) {
    const kind = heading.dataset.sort;
    const current = heading.getAttribute("aria-sort");
    const ascending = current ? current === "descending" : kind === "text";
    this.table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");

    const sign = ascending ? 1 : -1;
    /** @type {(row: Row) => DOMStringMap} */
    const cell = (row) => row.element.cells[heading.cellIndex].dataset;
    // A small sample never heads a ranking by rate, in either direction.
    /** @type {(row: Row) => number} */
    const tier = (row) => (kind === "rate" ? Math.max(row.tier, Number(Number(cell(row).of) < smallSample)) : 0);
    this.rows.sort((a, b) => {
      if (kind === "text") return sign * collator.compare(a.name, b.name);
      return tier(a) - tier(b) || sign * (Number(cell(a).value || 0) - Number(cell(b).value || 0));
    });
    this.table.tBodies[0].append(...this.rows.map((row) => row.element));
    this.show();
  }

  show() {
    let matches = 0;
    for (const row of this.rows) {
      const matching = this.words.every((word) => row.folded.includes(word));
      if (matching) matches++;
      row.element.hidden = !matching;
      row.element.classList.toggle("beyond", matching && matches > this.limit);
    }
    const shown = Math.min(matches, this.limit);
    /** @type {HTMLElement} */
    const status = this.footer.querySelector("[role=status]");
    status.textContent = status.dataset.text
      .replace("{shown}", shown.toLocaleString(language))
      .replace("{all}", this.rows.length.toLocaleString(language));
    this.footer.hidden = shown === this.rows.length;
    this.footer.querySelector("button").hidden = shown === matches;
  }
}

document.querySelectorAll("table.interactive").forEach((table) => new InteractiveTable(table));

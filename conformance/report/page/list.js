// The list of results, with its filters and its order. Only the rows in view are in the document.

const ROW_HEIGHT = 28;
const compareNames = new Intl.Collator("en", { numeric: true }).compare;

/** Each gives the order that a first click on its column does. */
const ORDERS = {
  verdict: (a, b) => a.rank - b.rank,
  input: (a, b) => compareNames(a.input, b.input),
  driver: (a, b) => compareNames(a.driver, b.driver),
  pixels: (a, b) => (b.pixels ?? -1) - (a.pixels ?? -1),
  error: (a, b) => (b.error ?? -1) - (a.error ?? -1),
};

const hasChanged = (result) => result.known !== undefined && result.known !== result.verdict;

function tally(values) {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

/** The deepest folder that holds all of these paths. */
function sharedFolder(paths) {
  let [folder] = splitPath(paths[0] ?? "");
  for (const path of paths) {
    while (!path.startsWith(folder)) [folder] = splitPath(folder.slice(0, -1));
  }
  return folder;
}

class ResultList {
  /** `onChoose` hears of each result that is chosen, and of null when the filters leave none. */
  constructor(results, onChoose) {
    Object.assign(this, { results, onChoose, shown: [], chosen: undefined, verdicts: new Set(), box: byId("list") });
    for (const result of results) {
      result.input ??= "";
      result.driver ??= "";
      result.findings ??= [];
      result.rank = VERDICTS.indexOf(result.verdict);
    }
    this.sharedFolder = sharedFolder(results.map((result) => result.input));
    this.makeFilters();
    for (const button of byId("columns").children) {
      button.addEventListener("click", () => {
        this.sort(button.dataset.sort, button.dataset.sort === this.column && !this.reversed);
        this.filter();
      });
    }
    this.box.addEventListener("scroll", () => this.draw());
    this.box.addEventListener("keydown", (event) => this.onKey(event));
    this.box.addEventListener("pointerdown", (event) => {
      const row = event.target.closest(".row");
      if (row) this.choose(this.shown[row.ariaPosInSet - 1]);
    });
    new ResizeObserver(() => this.draw()).observe(this.box);
    this.sort("verdict", false);
  }

  makeFilters() {
    const counts = tally(this.results.map((result) => result.verdict));
    for (const verdict of VERDICTS.filter((each) => counts.has(each))) {
      const share = element("span", { "data-verdict": verdict });
      share.style.flexGrow = counts.get(verdict);
      byId("shares").append(share);
      const click = ({ currentTarget }) => {
        if (!this.verdicts.delete(verdict)) this.verdicts.add(verdict);
        currentTarget.ariaPressed = this.verdicts.has(verdict);
        this.filter();
      };
      byId("verdict-filters").append(element("button", { type: "button", "data-verdict": verdict, "aria-pressed": false, click },
        element("b", {}, numberFormat.format(counts.get(verdict))), verdict));
    }
    const offer = (select, values) => {
      const choices = [...tally(values.filter(Boolean))].sort(([a], [b]) => compareNames(a, b));
      for (const [value, count] of choices) select.append(element("option", { value }, `${value} (${numberFormat.format(count)})`));
      select.hidden = choices.length < 2;
    };
    offer(byId("driver-filter"), this.results.map((result) => result.driver));
    offer(byId("rule-filter"), this.results.flatMap((result) => [...new Set(result.findings.map((each) => each.rule))]));
    byId("changed-label").hidden = !this.results.some(hasChanged);
    for (const id of ["search", "driver-filter", "rule-filter", "changed"]) byId(id).addEventListener("input", () => this.filter());
  }

  sort(column, reversed) {
    Object.assign(this, { column, reversed });
    this.results.sort((a, b) => (reversed ? -1 : 1) * ORDERS[column](a, b) || a.index - b.index);
    const ascending = (column === "input" || column === "driver") !== reversed;
    for (const button of byId("columns").children) {
      button.ariaPressed = button.dataset.sort === column;
      if (button.dataset.sort === column) button.dataset.order = ascending ? "ascending" : "descending";
      else delete button.dataset.order;
    }
  }

  /** Keeps `wanted` chosen if it is still shown. */
  filter(wanted = this.chosen) {
    const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const driver = byId("driver-filter").value, rule = byId("rule-filter").value, changed = byId("changed").checked;
    const textOf = (result) => (result.text ??= [result.input, result.driver, result.verdict, result.reason,
      ...result.findings.flatMap((each) => [each.rule, each.subject, each.reason])].join("\n").toLowerCase());
    this.shown = this.results.filter((result) =>
      (this.verdicts.size === 0 || this.verdicts.has(result.verdict)) && (!driver || result.driver === driver) &&
      (!rule || result.findings.some((each) => each.rule === rule)) && (!changed || hasChanged(result)) &&
      words.every((word) => textOf(result).includes(word)));
    byId("rows").style.height = `${this.shown.length * ROW_HEIGHT}px`;
    const all = counted(this.results.length, "result");
    fill(byId("shown"), this.shown.length === this.results.length ? all : `${numberFormat.format(this.shown.length)} of ${all}`,
      this.sharedFolder && ` in ${this.sharedFolder}`);
    this.choose(this.shown.includes(wanted) ? wanted : this.shown[0] ?? null);
  }

  choose(result) {
    const top = this.shown.indexOf(result) * ROW_HEIGHT;
    this.box.scrollTop = Math.min(top, Math.max(this.box.scrollTop, top + ROW_HEIGHT - this.box.clientHeight));
    const changed = result !== this.chosen;
    this.chosen = result;
    this.draw();
    if (changed) this.onChoose(result);
  }

  step(rows) {
    const position = Math.max(0, Math.min(this.shown.length - 1, this.shown.indexOf(this.chosen) + rows));
    this.choose(this.shown[position] ?? null);
  }

  onKey(event) {
    const page = Math.max(1, Math.floor(this.box.clientHeight / ROW_HEIGHT) - 1);
    const rows = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[event.key];
    if (rows === undefined) return;
    event.preventDefault();
    this.step(rows);
  }

  draw() {
    const first = Math.max(0, Math.floor(this.box.scrollTop / ROW_HEIGHT) - 8);
    const visible = this.shown.slice(first, first + Math.ceil(this.box.clientHeight / ROW_HEIGHT) + 16);
    fill(byId("rows"), visible.map((result, i) => this.row(result, first + i)));
    if (visible.includes(this.chosen)) this.box.setAttribute("aria-activedescendant", `row-${this.shown.indexOf(this.chosen)}`);
    else this.box.removeAttribute("aria-activedescendant");
  }

  row(result, position) {
    const [folder, name] = splitPath(result.input.slice(this.sharedFolder.length));
    const figure = (value) => element("span.number.quiet", {}, value > 0 && numberFormat.format(value));
    const row = element("div.row", {
      id: `row-${position}`, role: "option", "data-verdict": result.verdict, "aria-selected": result === this.chosen,
      "aria-posinset": position + 1, "aria-setsize": this.shown.length,
    },
    element("span.word", { title: hasChanged(result) ? `Was ${result.known}` : undefined }, result.verdict, hasChanged(result) && " *"),
    element("span.path", { title: result.input }, element("span.quiet", {}, folder), element("span", {}, name.replace(/\.shader_test$/, ""))),
    element("span.quiet", { title: result.driver }, splitPath(result.driver)[1] || result.driver),
    figure(result.pixels), figure(result.error));
    row.style.top = `${position * ROW_HEIGHT}px`;
    return row;
  }
}

// Starts the page, and holds the keys that work anywhere in it.

function nextTheme() {
  const themes = ["system", "light", "dark"], { dataset } = document.documentElement;
  dataset.theme = themes[(themes.indexOf(dataset.theme ?? "system") + 1) % themes.length];
  fill(byId("theme"), `Theme: ${dataset.theme}`);
}

function toggleList() {
  byId("wide").ariaPressed = document.body.classList.toggle("wide");
}

function nextOption(select) {
  select.selectedIndex = (select.selectedIndex + 1) % select.length;
  select.dispatchEvent(new Event("input"));
}

/** Null if the key is not the page's to handle. */
function actionOf({ key, target }, list, viewer) {
  const toList = () => byId("list").focus();
  if (target.matches("input[type=search]")) return key === "Enter" || key === "ArrowDown" ? toList : null;
  if (target.matches("select")) return key === "Escape" ? toList : null;
  if (key === "Enter" && target === byId("list")) return () => byId(viewer.pictures ? "panes" : "detail").focus();
  if (/^[1-9]$/.test(key)) return () => byId("verdict-filters").children[key - 1]?.click();
  const inImages = viewer.pictures && {
    "+": () => viewer.zoom(2), "=": () => viewer.zoom(2), "-": () => viewer.zoom(1 / 2), 0: () => viewer.fit(),
    n: () => viewer.stepThroughWorst(1), p: () => viewer.stepThroughWorst(-1),
    c: () => nextOption(byId("channels")), d: () => nextOption(byId("map-kind")), s: () => viewer.swap(),
  };
  return {
    j: () => list.step(1), k: () => list.step(-1), "/": () => byId("search").focus(), Escape: toList,
    w: toggleList, t: nextTheme, "?": () => byId("keys").showModal(), ...inImages,
  }[key];
}

function describeRun({ verdict, shard, results }) {
  const distinct = (name) => new Set(results.map((result) => result[name])).size;
  document.title = `${verdict} · refgl report`;
  document.body.classList.toggle("single", results.length === 1);
  fill(byId("run-verdict"), verdictBadge(verdict));
  fill(byId("run-summary"), `${counted(distinct("input"), "input")} on ${counted(distinct("driver"), "driver")}`, shard && `, shard ${shard}`);
}

async function start() {
  const run = JSON.parse(decodeText(await inflate("data-index")));
  describeRun(run);
  const viewer = new Viewer(), detail = new Detail(run.sections, viewer);
  const named = () => run.results.find((result) => `#${result.index}` === window.location.hash);
  const first = named();
  const list = new ResultList(run.results, (result) => {
    detail.show(result).catch(showFailure);
    if (result) window.history.replaceState(null, "", `#${result.index}`);
  });
  list.filter(first);
  byId("list").focus();
  window.addEventListener("hashchange", () => list.filter(named()));
  byId("wide").addEventListener("click", toggleList);
  byId("theme").addEventListener("click", nextTheme);
  byId("show-keys").addEventListener("click", () => byId("keys").showModal());
  document.addEventListener("keydown", (event) => {
    const action = !event.ctrlKey && !event.metaKey && !event.altKey && !byId("keys").open && actionOf(event, list, viewer);
    if (!action) return;
    event.preventDefault();
    action();
  });
}

function showFailure(error) {
  fill(byId("heading"), element("p.notice", {}, `This report is cut short, or the browser is too old for it: ${error.message}`));
}

start().catch(showFailure);

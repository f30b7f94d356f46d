// The warnings, to filter and search. Only a page of them is in the document, so many cost little.

/** @typedef {{ level?: string, rule?: string, package?: string }} Filter */

const PAGE = 200;

/**
 * @param {string} label
 * @param {string[]} values
 */
function chooser(label, values) {
  const options = values.map((value) => make("option", { value }, [value]));
  return make("select", { "aria-label": label }, [make("option", { value: "" }, [`Any ${label.toLowerCase()}`]), ...options]);
}

/** @param {(graph: Graph) => void} showGraph */
function warningsView(showGraph) {
  const rows = data.warnings.map((warning) => ({
    warning,
    package: packageLabel(packageOf(warning.class)),
    text: `${warning.rule} ${warning.message} ${warning.class}.${warning.method} ${shortPlace(warning)}`.toLowerCase(),
  }));
  rows.sort((a, b) => LEVELS.indexOf(a.warning.level) - LEVELS.indexOf(b.warning.level));
  const distinct = (/** @type {string[]} */ names) => [...new Set(names)].sort();
  const search = make("input", { type: "search", "aria-label": "Search", placeholder: "Search ( / )" });
  const level = chooser("Level", LEVELS.slice(0, LEVELS.indexOf(data.level) + 1));
  const rule = chooser("Rule", distinct([...Object.keys(data.checks), ...rows.map((row) => row.warning.rule)]));
  const place = chooser("Package", distinct([...Object.keys(data.packages).map(packageLabel), ...rows.map((row) => row.package)]));
  const [count, list, detail] = [make("span", { role: "status" }), make("ul", { class: "list" }), make("div", { class: "detail" })];
  const more = button(["Show more"], () => grow());
  let found = rows;
  let picked = -1;
  /** @type {ReturnType<typeof traceView> | undefined} */
  let trace;

  /** @param {number} position */
  function rowButton(position) {
    return list.children[position]?.querySelector("button");
  }
  /** @param {number} position */
  function pick(position) {
    rowButton(picked)?.removeAttribute("aria-current");
    picked = position;
    rowButton(picked)?.setAttribute("aria-current", "true");
    trace = found[picked] && traceView(found[picked].warning, showGraph);
    const hint = data.level === "possible" ? "" : " Those of a lower level need --level possible.";
    detail.replaceChildren(trace?.element ?? make("p", { class: "quiet" }, [`No warning fits.${hint}`]));
  }
  function grow() {
    const first = list.children.length;
    found.slice(first, first + PAGE).forEach(({ warning }, offset) => {
      const parts = [
        make("span", {}, [make("span", { class: `badge ${warning.level}` }, [warning.level]), " ", ...sentence(warning.message)]),
        make("span", { class: "quiet" }, [`${warning.rule} · ${shortPlace(warning)}`]),
      ];
      list.append(make("li", {}, [button(parts, () => pick(first + offset))]));
    });
    more.hidden = list.children.length === found.length;
  }
  function refresh() {
    const words = search.value.toLowerCase().split(/\s+/);
    const fits = (/** @type {HTMLSelectElement} */ chosen, /** @type {string} */ value) => ["", value].includes(chosen.value);
    found = rows.filter(
      (row) => fits(level, row.warning.level) && fits(rule, row.warning.rule) && fits(place, row.package) && words.every((word) => row.text.includes(word)),
    );
    count.textContent = `${figure(found.length)} of ${figure(rows.length)}`;
    list.replaceChildren();
    grow();
    pick(0);
  }
  /** @param {number} by */
  function move(by) {
    if (picked + by === list.children.length) grow();
    if (found[picked + by]) pick(picked + by);
    rowButton(picked)?.focus();
  }

  [search, level, rule, place].forEach((field) => field.addEventListener("input", refresh));
  refresh();
  const element = make("section", {}, [
    make("div", { class: "bar" }, [search, level, rule, place, count, make("span", { class: "quiet keys" }, ["j, k: warnings · n, p: steps"])]),
    make("div", { class: "panes" }, [make("div", { class: "scroll" }, [list, more]), detail]),
  ]);
  /** @type {Record<string, () => void>} */
  const keys = { "/": () => search.focus(), j: () => move(1), k: () => move(-1), n: () => trace?.step(1), p: () => trace?.step(-1) };
  /** @param {Filter} wanted */
  function filter(wanted) {
    [search.value, level.value, rule.value, place.value] = ["", wanted.level ?? "", wanted.rule ?? "", wanted.package ?? ""];
    refresh();
  }
  return { element, keys, filter };
}

// What was proved, in all, by rule and by package.

/** @param {Counts} counts */
function total(counts) {
  return counts.safe + counts.possible + counts.likely + counts.definite;
}

/** @param {Counts} counts */
function share(counts) {
  return total(counts) ? Math.floor((100 * counts.safe) / total(counts)) : 100;
}

/**
 * @param {string} heading
 * @param {Record<string, Counts>} rows
 * @param {(name: string) => void} pick
 */
function countsTable(heading, rows, pick) {
  const heads = [heading, "Proved", "Checks", "Definite", "Likely", "Possible"];
  const used = Object.entries(rows).filter(([, counts]) => total(counts) > 0);
  used.sort(([, a], [, b]) => b.definite + b.likely - a.definite - a.likely || total(b) - total(a));
  const body = used.map(([name, counts]) =>
    make("tr", {}, [
      make("th", { scope: "row" }, [button([packageLabel(name)], () => pick(name), { class: "link" })]),
      make("td", {}, [make("meter", { max: "100", value: `${share(counts)}`, "aria-hidden": "true" }), ` ${share(counts)}%`]),
      make("td", {}, [figure(total(counts))]),
      ...LEVELS.map((level) => make("td", { class: counts[level] ? level : "none" }, [figure(counts[level])])),
    ]),
  );
  const head = make("tr", {}, heads.map((text) => make("th", { scope: "col" }, [text])));
  return make("table", {}, [make("thead", {}, [head]), make("tbody", {}, body)]);
}

/** @param {(filter: Filter) => void} showWarnings */
function overview(showWarnings) {
  const all = { safe: 0, definite: 0, likely: 0, possible: 0 };
  for (const counts of Object.values(data.checks)) {
    all.safe += counts.safe;
    LEVELS.forEach((level) => (all[level] += counts[level]));
  }
  const tile = (/** @type {string} */ value, /** @type {string} */ label) =>
    make("div", { class: "tile" }, [make("strong", {}, [value]), label]);
  const tiles = [
    tile(figure(data.warnings.length), data.level === "possible" ? "warnings" : `warnings at ${data.level} or above`),
    tile(`${share(all)}%`, `of ${figure(total(all))} checks proved safe`),
    tile(figure(data.info.methods), `methods in ${figure(data.info.classes)} classes`),
    ...(data.info.in_baseline ? [tile(figure(data.info.in_baseline), "in the baseline")] : []),
    ...(data.info.suppressed ? [tile(figure(data.info.suppressed), "suppressed")] : []),
  ];
  const notices = data.notices.map((notice) => make("li", {}, sentence(notice.message)));
  return make("section", {}, [
    make("div", { class: "tiles" }, tiles),
    ...(notices.length ? [make("details", {}, [make("summary", {}, [`Notices: ${notices.length}`]), make("ul", {}, notices)])] : []),
    make("div", { class: "tables" }, [
      countsTable("Rule", data.checks, (rule) => showWarnings({ rule })),
      countsTable("Package", data.packages, (name) => showWarnings({ package: packageLabel(name) })),
    ]),
  ]);
}

// One warning: its steps, and the source at the step that is picked.

/** @param {Place} place */
function writtenAt(place) {
  return place.inlined_from ?? { file: place.file ?? place.class, line: place.line };
}

/** @param {Place} place */
function shortPlace(place) {
  const { file, line } = writtenAt(place);
  return file.slice(file.lastIndexOf("/") + 1) + (line === null ? "" : `:${line}`);
}

/**
 * The lines that the page has without a gap around a step.
 * @param {Step} step
 */
function sourceAt(step) {
  const { file, line } = writtenAt(step);
  const lines = lookUp(data.sources, file) ?? {};
  if (line === null || lines[line] === undefined) {
    const cause = line === null ? "This place has no line number." : "The source was not found; give it with --sources.";
    return make("p", { class: "quiet" }, [cause]);
  }
  const rows = [];
  for (let number = line - 8; number <= line + 8; number++) {
    if (lines[number] !== undefined) {
      const cells = [make("span", { class: "number" }, [`${number}`]), lines[number]];
      rows.push(make("div", number === line ? { class: "line here", "aria-current": "true" } : { class: "line" }, cells));
    }
  }
  return make("div", { class: "source", tabindex: "0", role: "group", "aria-label": "Source" }, rows);
}

/**
 * @param {Warning} warning
 * @param {(graph: Graph) => void} showGraph
 */
function traceView(warning, showGraph) {
  const steps = [...warning.trace, warning];
  const source = make("div");
  let current = 0;
  const buttons = steps.map((step, position) =>
    button([make("span", {}, sentence(step.message)), make("span", { class: "quiet" }, [shortPlace(step)])], () => show(position)),
  );
  /** @param {number} position */
  function show(position) {
    current = Math.max(0, Math.min(steps.length - 1, position));
    buttons.forEach((own, other) => own.setAttribute("aria-current", `${other === current}`));
    buttons[current].scrollIntoView({ block: "nearest" });
    const step = steps[current];
    const title = `Step ${current + 1} of ${steps.length}: ${writtenAt(step).file}, in ${step.method || step.class}`;
    source.replaceChildren(make("h3", { "aria-live": "polite" }, [title]), sourceAt(step));
  }
  show(steps.length - 1);
  const graph = data.graphs.find((own) => own.class === warning.class && own.method === warning.method);
  const element = make("article", {}, [
    make("h2", {}, [make("span", { class: `badge ${warning.level}` }, [warning.level]), " ", ...sentence(warning.message)]),
    make("p", { class: "quiet" }, [make("code", {}, [warning.rule]), " ", lookUp(data.about, warning.rule) ?? ""]),
    make("ol", { class: "steps" }, buttons.map((own) => make("li", {}, [own]))),
    make("div", { class: "bar" }, [
      ...(steps.length > 1 ? [button(["Previous step"], () => show(current - 1)), button(["Next step"], () => show(current + 1))] : []),
      ...(graph ? [button(["Open its graph"], () => showGraph(graph))] : []),
    ]),
    source,
  ]);
  return { element, step: (/** @type {number} */ by) => show(current + by) };
}

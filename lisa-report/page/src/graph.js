// A method's graph, with the state before each statement. The browser sizes the blocks, and the edges
// are then drawn between them.

const SVG = "http://www.w3.org/2000/svg";

/**
 * @param {State} state
 * @returns {string[]}
 */
function facts(state) {
  if (!state.reachable) return ["unreachable"];
  const values = Object.entries(state.variables).map(([name, all]) => `${name}: ${all.join(", ")}`);
  const cases = (state.cases ?? []).map((own) => `${own.label} {${facts(own).join("; ")}}`);
  return [...values, ...(state.notes ?? []), ...cases];
}

/**
 * The row of each block: below all that lead to it, but for the edges that close a loop.
 * @param {Graph} graph
 */
function rowsOf(graph) {
  /** @type {Map<number, number[]>} */
  const next = new Map(graph.blocks.map((block) => [block.id, []]));
  graph.edges.forEach((edge) => next.get(edge.from)?.push(edge.to));
  const [order, seen] = [/** @type {number[]} */ ([]), new Set([graph.entry])];
  for (const path = [{ id: graph.entry, done: 0 }]; path.length; ) {
    const last = path[path.length - 1];
    const to = next.get(last.id)?.[last.done++];
    if (to === undefined) {
      order.push(last.id);
      path.pop();
    } else if (!seen.has(to)) {
      seen.add(to);
      path.push({ id: to, done: 0 });
    }
  }
  const [rows, placed] = [new Map(graph.blocks.map((block) => [block.id, 0])), new Set()];
  for (const id of order.reverse()) {
    placed.add(id);
    const later = (next.get(id) ?? []).filter((to) => !placed.has(to));
    later.forEach((to) => rows.set(to, Math.max(rows.get(to) ?? 0, (rows.get(id) ?? 0) + 1)));
  }
  return rows;
}

/**
 * The blocks of each row from left to right, each near those that lead to it, so that few edges cross.
 * @param {Graph} graph
 * @param {Map<number, number>} rows
 */
function layersOf(graph, rows) {
  /** @type {number[][]} */
  const layers = [];
  rows.forEach((row, id) => (layers[row] ??= []).push(id));
  /** @type {Map<number, number>} */
  const across = new Map();
  const pull = (/** @type {number} */ id) => {
    const known = graph.edges.flatMap((edge) => (edge.to === id ? (across.get(edge.from) ?? []) : []));
    return known.reduce((a, b) => a + b, 0) / Math.max(1, known.length);
  };
  for (const layer of layers) {
    const pulls = new Map(layer.map((id) => [id, pull(id)]));
    layer.sort((a, b) => (pulls.get(a) ?? 0) - (pulls.get(b) ?? 0));
    layer.forEach((id, position) => across.set(id, position - (layer.length - 1) / 2));
  }
  return layers;
}

/**
 * The first statement shows all of its state, and each later one what has changed.
 * @param {Graph["blocks"][number]} block
 */
function blockBox(block) {
  /** @type {string[]} */
  let known = [];
  const rows = block.statements.flatMap((statement) => {
    const now = statement.before ? facts(statement.before) : [];
    const subject = (/** @type {string} */ fact) => fact.split(": ")[0];
    const lost = known.filter((old) => old.includes(": ") && !now.some((own) => subject(own) === subject(old)));
    const news = [...now.filter((own) => !known.includes(own)), ...(statement.before?.reachable ? lost : []).map((old) => `${subject(old)}: ?`)];
    known = now;
    const code = make("div", { class: "line", title: printable(now.join("; ")) }, [make("span", { class: "number" }, [`${statement.line ?? ""}`]), statement.text]);
    return news.length ? [make("div", { class: "state" }, [news.join("; ")]), code] : [code];
  });
  return make("div", { class: "block", tabindex: "0", role: "group", "aria-label": `Block ${block.id}` }, [make("b", {}, [`b${block.id}`]), ...rows]);
}

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function shape(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, `${value}`));
  return element;
}

/**
 * Draws a graph in an element that is being shown.
 * @param {Graph} graph
 * @param {HTMLElement} holder
 */
function drawGraph(graph, holder) {
  const [rows, boxes] = [rowsOf(graph), new Map(graph.blocks.map((block) => [block.id, blockBox(block)]))];
  const layers = layersOf(graph, rows).map((ids) => make("div", { class: "layer" }, ids.flatMap((id) => boxes.get(id) ?? [])));
  const canvas = make("div", { class: "canvas" }, layers);
  holder.replaceChildren(canvas);

  const measure = (/** @type {HTMLElement} */ own) => ({ x: own.offsetLeft + own.offsetWidth / 2, top: own.offsetTop, bottom: own.offsetTop + own.offsetHeight });
  const [places, bands, width] = [new Map([...boxes].map(([id, box]) => [id, measure(box)])), layers.map(measure), canvas.offsetWidth];
  const svg = shape(canvas, "svg", { width, height: canvas.offsetHeight, "aria-hidden": "true" });
  graph.edges.forEach((edge, number) => {
    const [from, to, first, last] = [places.get(edge.from), places.get(edge.to), rows.get(edge.from) ?? 0, rows.get(edge.to) ?? 0];
    if (!from || !to) return;
    const siblings = graph.edges.filter((own) => own.from === edge.from);
    siblings.sort((a, b) => (places.get(a.to)?.x ?? 0) - (places.get(b.to)?.x ?? 0));
    const [x, lane] = [from.x + 56 * (siblings.indexOf(edge) - (siblings.length - 1) / 2), 5 * (number % 5)];
    const [below, above] = [bands[first].bottom + 22 + lane / 2, bands[last].top - 14 - lane / 2];
    // An edge that does not lead to the next row goes round the blocks: back on the left, and on on the right.
    const detour = last === first + 1 ? "" : `H ${last <= first ? 8 + 2 * lane : width - 8 - 2 * lane} V ${above}`;
    const kind = edge.label.startsWith("catch") ? "edge error" : "edge";
    shape(svg, "path", { class: kind, d: `M ${x} ${from.bottom} V ${below} ${detour} H ${to.x} V ${to.top}` });
    shape(svg, "path", { class: "head", d: `M ${to.x} ${to.top} l -4 -8 h 8 z` });
    shape(svg, "text", { x: x + 4, y: from.bottom + 14 }).textContent = printable(edge.label.replace(/^catch .*\./, "catch "));
  });
}

function graphsView() {
  const options = data.graphs.map((graph, position) => make("option", { value: `${position}` }, [`${graph.class}.${graph.method}`]));
  const [chosen, holder] = [make("select", { "aria-label": "Method" }, options), make("div", { class: "graph" })];
  const draw = () => drawGraph(data.graphs[Number(chosen.value)], holder);
  chosen.addEventListener("input", draw);
  const legend = make("span", { class: "quiet" }, ["Above a statement is what holds before it: all at the top of a block, and then what changes."]);
  const element = make("section", {}, [make("div", { class: "bar" }, [chosen, legend]), holder]);
  return { element, draw, choose: (/** @type {Graph} */ graph) => (chosen.value = `${data.graphs.indexOf(graph)}`) };
}

// The call graph around one method at a time.

/** @param {(graph: Graph) => void} showGraph */
function callsView(showGraph) {
  /** @type {number[][]} */
  const callers = data.calls.map(() => []);
  data.calls.forEach((node, caller) => node.callees.forEach((callee) => callers[callee].push(caller)));
  const names = make("datalist", { id: "methods" }, data.calls.map((node) => make("option", { value: node.name })));
  const search = make("input", { type: "search", list: "methods", "aria-label": "Go to a method", placeholder: "Go to a method" });
  const columns = make("div", { class: "calls" });

  /**
   * @param {string} heading
   * @param {number[]} methods
   * @param {number} count
   */
  function column(heading, methods, count) {
    const rows = methods.map((own) => make("li", {}, [button([data.calls[own].name], () => centre(own).focus())]));
    const rest = count > methods.length ? [make("p", { class: "quiet" }, [`${figure(count - methods.length)} more are not in this report.`])] : [];
    return make("div", { role: "group", "aria-label": heading }, [make("h3", {}, [`${heading}: ${figure(count)}`]), make("ul", { class: "list" }, rows), ...rest]);
  }
  /** @param {number} position */
  function centre(position) {
    const node = data.calls[position];
    const graph = data.graphs.find((own) => `${own.class}.${own.method}` === node.name);
    const middle = make("div", { class: "block", tabindex: "-1" }, [make("h2", {}, [node.name]), ...(graph ? [button(["Open its graph"], () => showGraph(graph))] : [])]);
    columns.replaceChildren(column("Callers", callers[position], node.caller_count), middle, column("Callees", node.callees, node.callee_count));
    return middle;
  }

  search.addEventListener("change", () => {
    const exact = data.calls.findIndex((node) => node.name === search.value);
    const found = exact >= 0 ? exact : data.calls.findIndex((node) => node.name.toLowerCase().includes(search.value.toLowerCase()));
    if (found >= 0) centre(found);
  });
  centre(0);
  return make("section", {}, [make("div", { class: "bar" }, [search, names]), columns]);
}

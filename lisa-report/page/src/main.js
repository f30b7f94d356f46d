// The tabs, the keys and the theme.

function start() {
  /** @type {Map<string, { tab: HTMLElement, element: HTMLElement }>} */
  const views = new Map();
  const [tabs, main] = [make("nav", { "aria-label": "Views" }), make("main")];
  const graphs = graphsView();
  const warnings = warningsView(showGraph);

  /** @param {string} name */
  function show(name) {
    views.forEach((view, own) => {
      view.element.hidden = own !== name;
      view.tab.setAttribute("aria-current", `${own === name}`);
    });
    if (name === "Graphs") graphs.draw();
    return views.get(name)?.tab;
  }
  /** @param {Graph} graph */
  function showGraph(graph) {
    graphs.choose(graph);
    show("Graphs")?.focus();
  }
  /**
   * @param {string} name
   * @param {HTMLElement} element
   */
  function add(name, element) {
    views.set(name, { tab: tabs.appendChild(button([name], () => show(name))), element: main.appendChild(element) });
  }
  /** @param {Filter} filter */
  function showWarnings(filter) {
    warnings.filter(filter);
    show("Warnings")?.focus();
  }
  function switchTheme() {
    const root = document.documentElement;
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = isDark ? "light" : "dark";
  }

  add("Overview", overview(showWarnings));
  add("Warnings", warnings.element);
  if (data.graphs.length) add("Graphs", graphs.element);
  if (data.calls.length) add("Calls", callsView(showGraph));
  document.body.append(make("header", {}, [make("h1", {}, ["lisa"]), tabs, button(["Light or dark"], switchTheme)]), main);
  show("Overview");

  document.addEventListener("keydown", (event) => {
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    const action = lookUp(warnings.keys, event.key);
    if (action && !isTyping && !warnings.element.hidden && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      action();
    }
  });
}

start();

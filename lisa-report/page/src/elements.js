// The data, and the one way in which elements are made. Text is only ever added as text.

/** @type {PageData} */
const data = JSON.parse(document.getElementById("data")?.textContent ?? "");

/** @type {Level[]} */
const LEVELS = ["definite", "likely", "possible"];

/**
 * Shows control characters, and those that reorder text, by their codes.
 * @param {string} text
 */
function printable(text) {
  return text.replace(/(?!\t)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (own) => `\\u{${own.charCodeAt(0).toString(16)}}`);
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
function make(tag, attributes = {}, children = []) {
  const element = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  children.forEach((child) => element.append(typeof child === "string" ? printable(child) : child));
  return element;
}

/**
 * @param {(Node | string)[]} children
 * @param {() => void} action
 * @param {Record<string, string>} attributes
 */
function button(children, action, attributes = {}) {
  const element = make("button", { type: "button", ...attributes }, children);
  element.addEventListener("click", action);
  return element;
}

/**
 * A message, with what stands between backticks as code.
 * @param {string} message
 */
function sentence(message) {
  return message.split("`").map((part, position) => (position % 2 ? make("code", {}, [part]) : part));
}

/**
 * A value under a name that comes from the analysed code, and so may be `constructor`.
 * @template T
 * @param {Record<string, T>} table
 * @param {string} name
 */
function lookUp(table, name) {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

/** @param {number} count */
function figure(count) {
  return count.toLocaleString("en");
}

/** @param {string} name */
function packageOf(name) {
  return name.slice(0, Math.max(0, name.lastIndexOf(".")));
}

/** @param {string} name */
function packageLabel(name) {
  return name || "(no package)";
}

// Small helpers for the page. Text only ever enters it through `textContent`.

/** @param {string} selector @param {ParentNode} [within] */
export function find(selector, within = document) {
  const found = within.querySelector(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return /** @type {HTMLElement} */ (found);
}

/** A button, input or select. @param {string} selector @param {ParentNode} [within] */
export function control(selector, within) {
  return /** @type {HTMLInputElement} */ (find(selector, within));
}

/** @param {string} id */
export function dialog(id) {
  return /** @type {HTMLDialogElement} */ (find(`#${id}`));
}

/** The pixels in a rem, which grows with the screen. */
export function remPx() {
  return Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** A new copy of a template. @param {string} id */
export function stamp(id) {
  const { content } = /** @type {HTMLTemplateElement} */ (find(`template#${id}`));
  return document.importNode(find("*", content), true);
}

/** @param {string} tag @param {string} [text] */
export function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

/** Unchanged text is left alone, so that screen readers do not repeat it.
 * @param {Element} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @param {ParentNode} within @param {Record<string, string>} texts by selector */
export function fill(within, texts) {
  for (const [selector, text] of Object.entries(texts)) setText(find(selector, within), text);
}

/** @param {Element} node @param {string} name @param {string | boolean} value */
export function setAttribute(node, name, value) {
  if (node.getAttribute(name) !== `${value}`) node.setAttribute(name, `${value}`);
}

/** @param {ParentNode} within @param {string} name */
export function setIcon(within, name) {
  setAttribute(find("use", within), "href", `#i-${name}`);
}

/** Make `parent` hold one child for each item, in order. A child stays with its key.
 * @template T
 * @param {Element} parent
 * @param {Iterable<[string, T]>} items
 * @param {() => HTMLElement} create
 * @param {(child: HTMLElement, item: T) => void} draw */
export function showList(parent, items, create, draw) {
  const wanted = new Map(items);
  const children = new Map();
  for (const child of [...parent.children]) {
    const key = child.getAttribute("data-key") ?? "";
    if (wanted.has(key)) children.set(key, child);
    else child.remove();
  }
  let next = parent.firstElementChild;
  for (const [key, item] of wanted) {
    const child = children.get(key) ?? create();
    setAttribute(child, "data-key", key);
    draw(child, item);
    if (child === next) next = child.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

/** @param {Element} select @param {[string, string][]} choices values and their labels */
export function showOptions(select, choices) {
  showList(
    select,
    choices.map((choice) => [choice[0], choice]),
    () => element("option"),
    (option, [value, label]) => {
      setAttribute(option, "value", value);
      setText(option, label);
    },
  );
}

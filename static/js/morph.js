// Updates a part of the page in place, so that focus, selected text and open rows stay.

/** The viewer's doings set these, not the server. */
const KEPT_ATTRIBUTES = ["open", "aria-busy"];

/** @param {Node} node */
const keyOf = (node) =>
  node instanceof Element ? `${node.nodeName} ${node.id || node.getAttribute("data-key")}` : node.nodeName;

/**
 * @param {Node} node
 * @param {Node} fresh
 */
function update(node, fresh) {
  if (node instanceof HTMLFormElement) return; // someone may be filling it in
  if (!(node instanceof Element && fresh instanceof Element)) {
    if (node.nodeValue !== fresh.nodeValue) node.nodeValue = fresh.nodeValue;
    return;
  }
  for (const name of new Set([...node.getAttributeNames(), ...fresh.getAttributeNames()])) {
    const value = fresh.getAttribute(name);
    if (KEPT_ATTRIBUTES.includes(name) || value === node.getAttribute(name)) continue;
    if (value === null) node.removeAttribute(name);
    else node.setAttribute(name, value);
  }
  morph(node, fresh);
}

/**
 * Gives `parent` the children of `fresh`. A child with the same tag and the same id or `data-key` is reused.
 * @param {Node} parent
 * @param {Node} fresh
 */
export function morph(parent, fresh) {
  const unused = [...parent.childNodes];
  const children = [...fresh.childNodes].map((child) => {
    const index = unused.findIndex((node) => keyOf(node) === keyOf(child));
    if (index < 0) return child;
    const [node] = unused.splice(index, 1);
    update(node, child);
    return node;
  });
  for (const node of unused) node.remove();
  for (const [index, child] of children.entries()) {
    const present = parent.childNodes.item(index);
    if (present !== child) parent.insertBefore(child, present);
  }
}

// Builds elements. Strings only ever become text nodes, so markup in an id stays text.

export const byId = (id) => document.getElementById(id);

/** `element("p.muted", {title}, "text", child)`. The properties may be left out. */
export function element(selector, ...content) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  if (classes.length) node.className = classes.join(" ");
  if (content[0]?.constructor === Object) {
    const { style = {}, dataset, ...properties } = content.shift();
    Object.assign(node, properties);
    Object.assign(node.dataset, dataset);
    for (const [name, value] of Object.entries(style)) node.style.setProperty(name, value);
  }
  node.append(...present(content));
  return node;
}

/** Give `parent` this content, touching only the children that differ, so that focus survives. */
export function update(parent, ...content) {
  const fresh = present(content).map((item) => (item instanceof Node ? item : new Text(item)));
  const old = [...parent.childNodes];
  old.slice(fresh.length).forEach((node) => node.remove());
  fresh.forEach((node, place) => {
    const there = old[place];
    if (!there) parent.append(node);
    else if (!there.cloneNode().isEqualNode(node.cloneNode())) there.replaceWith(node);
    else if (node instanceof Element) {
      there.onclick = node.onclick;
      update(there, ...node.childNodes);
    }
  });
}

export const facts = (rows) =>
  element(
    "dl.facts",
    rows.filter(Boolean).map(([name, value]) => [element("dt", name), element("dd", value)]),
  );

export const idOf = (id) => element("span.id", { title: id }, id);

export const option = (value, text = value) => element("option", { value }, text);

/** A phone number that can be pressed to call it. Only its digits go into the address. */
export function phoneLink(phone, text = phone) {
  const [number = ""] = phone.replace("(0)", "").match(/\+?\d[\d\s()./-]*/) ?? [];
  const href = `tel:${number.replace(/[^+\d]/g, "")}`;
  return number ? element("a", { href }, text) : element("span", phone);
}

export const dot = (colour) => element("i.dot", { style: { "--colour": colour } });

const present = (content) => content.flat(Infinity).filter((item) => item || item === 0);

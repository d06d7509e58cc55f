// Keeps the page current. The server sends its body whenever that changes, and only what differs is touched, so that
// focus, scrolling and a reason that is half typed all stay.
const main = document.querySelector("main");
const offline = document.querySelector("#offline");
let source, release;

const isSame = (a, b) => a.nodeName === b.nodeName && a.id === b.id;

function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  if (old.nodeType !== Node.ELEMENT_NODE) return void (old.nodeValue = fresh.nodeValue);
  for (const { name } of [...old.attributes]) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const follows = old.matches(".log") && old.scrollTop + old.clientHeight >= old.scrollHeight - 4;
  updateChildren(old, fresh);
  if (follows) old.scrollTop = old.scrollHeight;
}

function updateChildren(parent, fresh) {
  const wanted = [...fresh.childNodes];
  const ids = new Set(wanted.map(({ id }) => id));
  for (const child of [...parent.children]) if (child.id && !ids.has(child.id)) child.remove();
  wanted.forEach((node, index) => {
    const here = parent.childNodes[index] ?? null;
    const rest = node.id ? [...parent.childNodes].slice(index) : here ? [here] : [];
    const match = rest.findIndex((old) => isSame(old, node));
    if (match < 0) return void parent.insertBefore(node, here);
    // Moving the match would take the focus from it.
    for (const passed of rest.slice(0, match)) passed.remove();
    update(rest[match], node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

const gates = () => Array.from(main.querySelectorAll(".gate"), ({ id }) => id).join();

// A click that was meant for one gate must not land on another that has just moved there, nor a double click count twice.
function holdClicks() {
  main.classList.add("held");
  clearTimeout(release);
  release = setTimeout(() => main.classList.remove("held"), 800);
}

// A browser has only six connections to a server, so a hidden tab gives up its own.
function connect() {
  source?.close();
  if (document.hidden) return;
  source = new EventSource(`/live${location.pathname}${location.search}`);
  source.onerror = () =>
    offline.textContent = "Not live: swamp serve does not answer. If it was restarted, open its new link.";
  source.onmessage = ({ data }) => {
    const template = document.createElement("template");
    template.innerHTML = JSON.parse(data);
    const before = gates();
    updateChildren(main, template.content);
    if (before && before !== gates()) holdClicks();
    offline.textContent = "";
  };
}

for (const log of document.querySelectorAll(".log.end")) log.scrollTop = log.scrollHeight;
const [graph, urgent] = [".graph", ".graph .step:is(.failed:not(.allowed), .waiting_approval, .running)"].map((one) =>
  document.querySelector(one)
);
if (urgent) {
  const [outer, inner] = [graph, urgent].map((one) => one.getBoundingClientRect());
  graph.scrollBy(inner.x - outer.x - (outer.width - inner.width) / 2, inner.y - outer.y - outer.height / 2);
}
document.addEventListener("submit", holdClicks);
document.addEventListener("visibilitychange", connect);
connect();

// Keeps the page current. The agent draws everything; this only fetches it again and patches what changed.
"use strict";

const REFRESH_MS = 5000;
const TIMEOUT_MS = 15000;
const TYPING_MS = 200;
// A kiosk is laid out at least KIOSK_LAYOUT_PX wide, and then scaled. A screen under KIOSK_MIN_PX scrolls instead.
const KIOSK_LAYOUT_PX = 1280;
const KIOSK_MIN_PX = 1101;

let timer;
let request;

// patch makes node equal to fresh in place, which keeps scroll positions, focus and selected text.
function patch(node, fresh) {
  if (node.isEqualNode(fresh)) return;
  if (node.nodeName !== fresh.nodeName || node.nodeType !== Node.ELEMENT_NODE) {
    node.replaceWith(fresh);
    return;
  }
  for (const name of node.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  }
  const children = [...node.childNodes];
  const freshChildren = [...fresh.childNodes];
  freshChildren.forEach((child, i) => (i < children.length ? patch(children[i], child) : node.append(child)));
  children.slice(freshChildren.length).forEach((child) => child.remove());
}

async function fetchPage(signal) {
  // A browser refuses to fetch an address that holds a password, so the address is built without it.
  const response = await fetch(location.origin + location.pathname + location.search, { signal });
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!page.getElementById("as-of")) throw new Error(`the answer was ${response.status}, and not this page`);
  return page;
}

async function refresh() {
  clearTimeout(timer);
  request?.abort();
  const mine = (request = new AbortController());
  const deadline = setTimeout(() => mine.abort(), TIMEOUT_MS);
  const started = performance.now();
  let page;
  try {
    page = await fetchPage(mine.signal);
  } catch {
    // Shown on the page below.
  }
  clearTimeout(deadline);
  if (request !== mine) return;
  if (page) {
    document.title = page.title;
    for (const id of ["as-of", "content"]) patch(document.getElementById(id), page.getElementById(id));
  } else {
    document.title = "Not answering · gridrel";
  }
  document.body.classList.toggle("unreachable", !page);
  document.getElementById("unreachable").hidden = Boolean(page);
  fitKiosk();
  // A page that is costly to draw is asked for less often.
  const rest = page ? Math.max(REFRESH_MS, 5 * (performance.now() - started)) : REFRESH_MS;
  if (!document.hidden) timer = setTimeout(refresh, rest);
}

// fitKiosk makes the page as large as the screen can hold, as nobody is there to scroll it.
function fitKiosk() {
  const { classList, style } = document.body;
  if (!classList.contains("kiosk") || innerWidth < KIOSK_MIN_PX) return;
  const largest = innerWidth / KIOSK_LAYOUT_PX;
  for (let zoom = largest; zoom > largest / 3; zoom *= 0.97) {
    style.zoom = zoom;
    style.minHeight = `${Math.floor((innerHeight - 1) / zoom)}px`;
    if (document.documentElement.scrollHeight <= innerHeight) break;
  }
}

function searchAsTyped(form) {
  form.q.addEventListener("input", () => {
    if (new URL(form.action).pathname !== location.pathname) return;
    const query = new URLSearchParams(location.search);
    query.delete("page");
    if (form.q.value) query.set("q", form.q.value);
    else query.delete("q");
    history.replaceState(null, "", location.pathname + (String(query) ? `?${query}` : ""));
    clearTimeout(timer);
    timer = setTimeout(refresh, TYPING_MS);
  });
}

searchAsTyped(document.forms.search);
fitKiosk();
addEventListener("resize", fitKiosk);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
timer = setTimeout(refresh, REFRESH_MS);

// Fetches the page's parts every second, and replaces those that have changed.
const sources = new Map();

function renewPart(fresh) {
  const part = document.getElementById(fresh.id);
  if (sources.get(fresh.id) === fresh.innerHTML) return;
  sources.set(fresh.id, fresh.innerHTML);
  const opened = [...part.querySelectorAll("details")].map((each) => each.open);
  const { scrollTop, scrollLeft } = part.querySelector(".scroll") ?? {};
  part.replaceChildren(...fresh.childNodes);
  part.querySelectorAll("details").forEach((each, k) => (each.open = opened[k]));
  part.querySelector(".scroll")?.scrollTo(scrollLeft, scrollTop);
}

// A chart stays on show until its successor is drawn, so that nothing flickers.
async function renewCharts(fresh) {
  const row = document.querySelector("#charts .figures");
  const titles = (node) => [...node.querySelectorAll("h3")].map((each) => each.textContent).join();
  if (titles(row) !== titles(fresh)) {
    row.querySelectorAll("figure").forEach((figure) => figure.drawn?.finalize());
    row.replaceChildren(...fresh.querySelectorAll("figure"));
    for (const figure of row.children) await draw(figure);
  }
  for (const [k, next] of [...fresh.querySelectorAll("figure")].entries()) {
    const figure = row.children[k], [old, now] = [figure, next].map((each) => each.querySelector("script"));
    if (old.textContent === now.textContent) continue;
    old.textContent = now.textContent;
    figure.querySelector("figcaption")?.replaceChildren(next.querySelector("figcaption")?.textContent ?? "");
    await draw(figure);
  }
}

async function renew() {
  const began = performance.now();
  if (!document.hidden) {
    const text = await fetch("parts").then((reply) => reply.ok && reply.text(), () => false);
    document.querySelector("#lost").hidden = Boolean(text);
    if (text) {
      const fresh = new DOMParser().parseFromString(text, "text/html");
      fresh.querySelectorAll("[data-part]").forEach(renewPart);
      await renewCharts(fresh.querySelector("#charts"));
    }
  }
  setTimeout(renew, Math.min(Math.max(1000, 4 * (performance.now() - began)), 10000));
}

setTimeout(renew, 1000);

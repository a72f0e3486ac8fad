const actions = { export: true, source: false, compiled: false, editor: false };

function fitted(spec, figure) {
  const room = figure.clientWidth - 150;
  if (room <= 0 || figure.closest(".bare")) return spec;
  if (spec.concat && spec.columns) {
    const fitting = Math.floor((room + 110) / ((spec.concat[0].width ?? usualWidth) + 62));
    return { ...spec, columns: Math.max(1, Math.min(spec.columns, fitting)) };
  }
  if (spec.width !== usualWidth) return spec;
  const labels = spec.encoding?.y?.type === "nominal" ? 80 : 0;
  return { ...spec, width: Math.min(Math.max(room + 20 - labels, 160), 900) };
}

// Draws the view that a figure's menus name, and then tells listeners with the event "drawn".
async function draw(figure) {
  const menus = [...figure.querySelectorAll("select")];
  const views = JSON.parse(figure.querySelector("script").textContent);
  const view = views.find(([key]) => key.every((choice, k) => choice === menus[k].value));
  const downloadFileName = figure.querySelector("h3")?.textContent ?? "chart";
  const options = { mode: "vega-lite", renderer: "svg", scaleFactor: { png: 3 }, actions, downloadFileName };
  const target = Object.assign(document.createElement("div"), { className: "chart" });
  const turn = (figure.turn = (figure.turn ?? 0) + 1);
  let drawn;
  try {
    if (view) drawn = await vegaEmbed(target, { config, ...fitted(view[1], figure) }, options);
    else target.append("Nothing was recorded for this choice.");
  } catch (error) {
    console.error(error);
    target.replaceChildren(`This chart could not be drawn: ${error.message}`);
  }
  if (turn !== figure.turn) return drawn?.finalize();
  figure.drawn?.finalize();
  figure.drawn = drawn;
  figure.querySelector(".chart").replaceWith(target);
  if (drawn) figure.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: drawn }));
}

document.addEventListener("change", ({ target }) => target.matches("figure select") && draw(target.closest("figure")));

// One at a time, so that the top of the page can be read while the rest is drawn.
(async () => {
  for (const figure of document.querySelectorAll("figure")) {
    await draw(figure);
    await new Promise((resolve) => setTimeout(resolve));
  }
})();

for (const menu of document.querySelectorAll("select.panels")) {
  menu.addEventListener("change", () =>
    document.querySelectorAll(".panel").forEach((panel, k) => (panel.hidden = k !== menu.selectedIndex)),
  );
}

if (window.frameElement) {
  document.body.classList.add("framed");
  const fit = () => (window.frameElement.style.height = `${document.documentElement.offsetHeight + 4}px`);
  new ResizeObserver(fit).observe(document.body);
}

const actions = { export: true, source: false, compiled: false, editor: false };

for (const figure of document.querySelectorAll("figure")) {
  const views = JSON.parse(figure.querySelector("script").textContent);
  const menus = [...figure.querySelectorAll("select")];
  const target = figure.querySelector(".chart");
  const downloadFileName = figure.querySelector("h3")?.textContent ?? "chart";
  let drawn;
  const draw = async () => {
    const view = views.find(([key]) => key.every((choice, k) => choice === menus[k].value));
    drawn?.finalize();
    if (!view) return target.replaceChildren("Nothing was recorded for this choice.");
    const options = { mode: "vega-lite", renderer: "svg", scaleFactor: { png: 3 }, actions, downloadFileName };
    const spec = { config, ...view[1] };
    const room = figure.clientWidth - 150;
    if (spec.width === usualWidth && room > 0 && !figure.closest(".bare")) {
      spec.width = Math.min(Math.max(room, 220), 900);
    }
    drawn = await vegaEmbed(target, spec, options);
  };
  menus.forEach((menu) => menu.addEventListener("change", draw));
  draw();
}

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

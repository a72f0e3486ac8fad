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
    drawn = await vegaEmbed(target, { config, ...view[1] }, options);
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

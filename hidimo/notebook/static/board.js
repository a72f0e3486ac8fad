// Draws the cards of dashboard.py. A card is rebuilt only when its content or its width changes.

const actions = { export: true, source: false, compiled: false, editor: false };

function make(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function failure(what, error) {
  return Object.assign(make("div", "hidimo-error", `${what}: ${error.message ?? error}`), { role: "alert" });
}

// Charts of the usual width, or of twice that, stretch to their card. Others keep their proportions.
function fitted(spec, room, usual) {
  const stretches = (part) => part.width >= usual - 60 && part.width % 20 === 0;
  if (spec.vconcat) {
    return { ...spec, vconcat: spec.vconcat.map((part) => (stretches(part) ? { ...part, width: room - 70 } : part)) };
  }
  if (!stretches(spec) || spec.layer?.some((part) => part.encoding?.x?.scale === null)) return spec;
  return { ...spec, width: room, height: Math.min(spec.height, 260), autosize: { type: "fit-x", contains: "padding" } };
}

function table([header, ...rows]) {
  const numeric = header.map((_, k) => rows.length > 1 && rows.every((row) => /^(-?[\d.,]+(e[+-]?\d+)?( s| ms)?)?$/.test(row[k])));
  const line = (tag) => (row) => make("tr", "", ...row.map((text, k) => make(tag, numeric[k] ? "number" : "", text)));
  const body = make("tbody", "", ...rows.map(line("td")));
  return make("div", "hidimo-scroll", make("table", "", make("thead", "", line("th")(header)), body));
}

class CardView {
  constructor(model, onChange) {
    Object.assign(this, { model, onChange });
    this.node = make("section", "hidimo-card");
    this.chart = make("div", "hidimo-chart");
    this.choices = [];
    this.turn = 0;
    this.sizes = new ResizeObserver(() => requestAnimationFrame(() => this.draw()));
    this.sizes.observe(this.chart);
  }

  update(card) {
    const text = JSON.stringify(card);
    if (text === this.text) return;
    Object.assign(this, { text, card });
    const header = make("header", "", make("h4", "", card.title), ...this.menus());
    if (card.button) {
      const onclick = () => this.model.send({ action: "press", card: card.title });
      header.append(Object.assign(make("button", "hidimo-button", card.button), { onclick }));
    }
    const tile = ([name, value]) => make("div", "", make("dt", "", name), make("dd", "", value));
    const parts = [
      card.facts.length && make("dl", "", ...card.facts.map(tile)),
      ...card.paragraphs.map((each) => make("p", "", each)),
      card.views.length && this.chart,
      card.table.length && table(card.table),
      card.picture && Object.assign(make("img"), { src: card.picture, alt: card.title }),
      card.code && make("pre", "", card.code),
      card.caption && make("footer", "", card.caption),
    ];
    this.node.replaceChildren(header, ...parts.filter(Boolean));
    this.node.classList.toggle("hidimo-wide", card.wide);
    this.node.dataset.title = card.title;
    this.draw().then(() => card.shown_at_once && this.node.scrollIntoView({ block: "nearest", behavior: "smooth" }));
  }

  menus() {
    const keys = this.card.views.map(([key]) => key);
    return (keys[0] ?? []).flatMap((_, k) => {
      const names = [...new Set(keys.map((key) => key[k]))];
      if (!names.includes(this.choices[k])) this.choices[k] = names[0];
      const menu = make("select", "", ...names.map((name) => new Option(name)));
      menu.value = this.choices[k];
      menu.ariaLabel = `What “${this.card.title}” shows`;
      menu.onchange = () => {
        this.choices[k] = menu.value;
        this.draw();
      };
      return names.length > 1 ? [menu] : [];
    });
  }

  async draw() {
    const room = this.chart.clientWidth;
    const view = this.card?.views.find(([key]) => key.every((choice, k) => choice === this.choices[k]));
    const wanted = JSON.stringify([room, view]);
    if (!room || !view || wanted === this.wanted) return;
    this.wanted = wanted;
    const { config, width } = this.model.get("theme");
    const spec = structuredClone({ config, ...fitted(view[1], room, width) });
    const options = { mode: "vega-lite", renderer: "svg", scaleFactor: { png: 3 }, actions };
    const [turn, target] = [++this.turn, make("div")];
    // Drawn aside and then swapped in, so that a growing front does not flicker.
    let drawn;
    this.node.ariaBusy = "true";
    try {
      drawn = await (await window.hidimoVega)(target, spec, { ...options, downloadFileName: this.card.title });
    } catch (error) {
      console.error(error);
      this.node.ariaBusy = "false";
      return this.chart.replaceChildren(failure("This chart could not be drawn", error));
    }
    if (turn !== this.turn) return drawn.finalize();
    this.drawn?.finalize();
    this.drawn = drawn;
    drawn.view.addEventListener("click", (_, item) => {
      const { series, point } = item?.datum ?? {};
      if (point !== undefined) this.model.send({ action: "pick", card: this.card.title, series, point });
    });
    this.chart.replaceChildren(target);
    this.node.ariaBusy = "false";
    this.onChange();
  }

  close() {
    this.turn++;
    this.sizes.disconnect();
    this.drawn?.finalize();
    this.node.remove();
  }
}

async function loadVega(holder) {
  const address = URL.createObjectURL(new Blob([(await holder).get("script")], { type: "text/javascript" }));
  await import(address);
  URL.revokeObjectURL(address);
  return window.vegaEmbed;
}

async function render({ model, el }) {
  const grid = el.appendChild(make("div", "hidimo-board"));
  const linked = (name) => model.widget_manager.get_model(model.get(name).replace("IPY_MODEL_", ""));
  window.hidimoVega ??= loadVega(linked("vega"));
  window.hidimoVega.catch(() => delete window.hidimoVega); // so that the next board tries again
  try {
    const [contents] = await Promise.all([linked("contents"), window.hidimoVega]);
    const saved = `.hidimo-saved-${contents.model_id}`;
    el.append(make("style", "", `${saved}, .jp-OutputArea-child:has(${saved}) { display: none; }`));
    return follow(contents, model, grid);
  } catch (error) {
    console.error(error);
    grid.append(failure("The charts could not be loaded, so reload the page", error));
  }
}

function follow(contents, model, grid) {
  const views = new Map();
  let timer;
  // Once the board is at rest, the kernel gets its pictures for the saved notebook.
  const sendPictures = async () => {
    const drawn = [...views].filter(([, each]) => each.drawn && each.card.views.length);
    const charts = await Promise.all(drawn.map(async ([title, each]) => [title, await each.drawn.view.toImageURL("png")]));
    model.send({ action: "pictures", charts: Object.fromEntries(charts) });
  };
  const changed = () => {
    clearTimeout(timer);
    timer = setTimeout(sendPictures, 1000);
  };
  const dim = () => views.forEach((view, title) => view.node.classList.toggle("hidimo-stale", contents.get("stale").includes(title)));
  const update = (cards = contents.get("cards")) => {
    for (const [title, view] of views) {
      if (cards.some((card) => card.title === title)) continue;
      view.close();
      views.delete(title);
    }
    cards.forEach((card, k) => {
      if (!views.has(card.title)) views.set(card.title, new CardView(model, changed));
      const view = views.get(card.title);
      if (grid.children[k] !== view.node) grid.insertBefore(view.node, grid.children[k] ?? null);
      view.update(card);
    });
    dim();
    changed();
  };
  const renew = () => update();
  contents.on("change:cards", renew);
  contents.on("change:stale", dim);
  update();
  return () => {
    contents.off("change:cards", renew);
    contents.off("change:stale", dim);
    update([]);
    clearTimeout(timer);
  };
}

export default { render };

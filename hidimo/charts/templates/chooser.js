// Choosing among the designs: limits, the table of those within them, and the comparison of the chosen.
const designs = JSON.parse(document.querySelector("#designs").textContent);
const file = new DesignFile(designs.file, designs.suggested);
const [chosenCard, offerCard] = ["#chosen", "#offer"].map((id) => document.querySelector(id));
const objectives = designs.rows.slice(0, designs.maximize.length);
const everyDesign = [...Array(designs.count).keys()];
const start = designs.titles.length > designs.count ? designs.count : null;
const ranges = objectives.map(({ values }) => [Math.min, Math.max].map((end) => end(...values.slice(0, designs.count))));
const MOST_LISTED = 300, MOST_COLUMNS = 14;
let kept = everyDesign, chosen = [designs.suggested], bySuggestion = true;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function written(value, digits = 5) {
  if (typeof value !== "number") return value ?? "–";
  const rounded = Number(value.toPrecision(digits)), size = Math.abs(value);
  if (Number.isInteger(value) && size < 1e9) return String(value);
  return size < 1e-4 || size >= 1e9 ? rounded.toExponential() : String(rounded);
}

function cell(row, design) {
  const value = row.values[design], state = row.states?.[design] ?? "";
  const className = typeof value === "string" ? "words" : state;
  const mark = state && element("span", { className: "state" }, state);
  return element("td", { className, title: value ?? "" }, mark, written(value));
}

function change(row, from, to) {
  const [before, after] = [row.values[from], row.values[to]];
  if (before === after || before === null || after === null) return element("td", {});
  if (typeof before !== "number" || typeof after !== "number") return element("td", {}, "differs");
  const m = objectives.indexOf(row);
  const className = m < 0 ? "" : after > before === designs.maximize[m] ? "better" : "worse";
  return element("td", { className, title: className }, (after > before ? "+" : "") + written(after - before, 3));
}

// As evaluation/compromise.py, among the designs within the limits.
function balanced() {
  if (kept.length === designs.count) return designs.suggested;
  const scaled = objectives.map(({ values }, m) => {
    const own = kept.map((design) => (designs.maximize[m] ? -values[design] : values[design]));
    const low = Math.min(...own), span = Math.max(...own) - low;
    return own.map((value) => (value - low) / (span || 1));
  });
  const worst = kept.map((_, k) => Math.max(...scaled.map((each) => each[k])) + 1e-6 * scaled.reduce((sum, each) => sum + each[k], 0));
  return kept[worst.indexOf(Math.min(...worst))];
}

function explanation(pair) {
  const within = kept.length < designs.count ? " within the limits" : "";
  const suggestion = objectives.length > 1
    ? `The balanced design${within}: with each objective scaled to the range of the designs, its worst is the least bad. `
    : within && "The best within the limits. ";
  const compared = pair.length === 2 ? `The change is from ${designs.titles[pair[0]]} to ${designs.titles[pair[1]]}.` : "";
  if (!chosen.length) return "No design is chosen.";
  return (bySuggestion && designs.count > 1 ? suggestion : "") + (chosen.length > 2 ? "The last two are shown. " : "") + compared;
}

function showChosen() {
  const shown = [...(start === null || !chosen.length ? [] : [start]), ...chosen.slice(-2)], pair = shown.slice(-2);
  const title = chosen.length === 1 ? designs.titles[chosen[0]] : `${chosen.length} designs`;
  chosenCard.querySelector("h3").textContent = title[0].toUpperCase() + title.slice(1);
  chosenCard.querySelector("#why").textContent = explanation(pair);
  chosenCard.querySelector("button").disabled = !chosen.length;
  const heads = ["", ...shown.map((design) => designs.titles[design]), ...(pair.length === 2 ? ["change"] : [])];
  const lines = (chosen.length ? designs.rows : []).flatMap((row, k, rows) => {
    const bar = row.share ? element("span", { className: "share", title: "importance", style: `width: ${2 + 38 * row.share}px` }) : "";
    const cells = [...shown.map((design) => cell(row, design)), ...(pair.length === 2 ? [change(row, ...pair)] : [])];
    const line = element("tr", {}, element("th", { scope: "row" }, row.name, bar), ...cells);
    return row.group === rows[k - 1]?.group ? [line] : [element("tr", {}, element("th", { colSpan: heads.length }, row.group)), line];
  });
  chosenCard.querySelector("table").replaceChildren(tableHead(heads), element("tbody", {}, ...lines));
}

function tableHead(names) {
  return element("thead", {}, element("tr", {}, ...names.map((name) => element("th", { scope: "col" }, name))));
}

function showOffer() {
  const variables = designs.rows.filter((row) => row.variable).slice(0, 6);
  const columns = designs.rows.filter((row) => !row.variable || variables.includes(row)).slice(0, Math.max(MOST_COLUMNS, objectives.length));
  const lines = kept.slice(0, MOST_LISTED).map((design) => {
    const box = element("input", { type: "checkbox", ariaLabel: `Choose ${designs.titles[design]}` });
    const onclick = (event) => choose(design, event.target === box || event.shiftKey);
    const name = element("th", { scope: "row" }, box, designs.titles[design]);
    return element("tr", { design, onclick }, name, ...columns.map((row) => cell(row, design)));
  });
  const all = kept.length === designs.count, more = kept.length > MOST_LISTED ? `; the first ${MOST_LISTED} are listed` : "";
  const count = all ? `${kept.length} design${kept.length > 1 ? "s" : ""}` : `${kept.length} of ${designs.count} designs are within the limits`;
  offerCard.querySelector("h3").textContent = count + more;
  offerCard.querySelector("#all").disabled = !kept.length;
  offerCard.querySelector("#reset").disabled = limits.flat().every((input) => input.value === "");
  offerCard.querySelector("table").replaceChildren(tableHead(["", ...columns.map((row) => row.name)]), element("tbody", {}, ...lines));
}

function signal({ view, spec }) {
  if (!spec.params?.some(({ name }) => name === "chosen")) return false;
  const flags = everyDesign.map(() => false);
  kept.forEach((design) => (flags[design] = true));
  view.signal("chosen", [...chosen]).signal("kept", flags).runAsync();
  return true;
}

function showChoice() {
  showChosen();
  for (const line of offerCard.querySelectorAll("tbody tr")) line.querySelector("input").checked = chosen.includes(line.design);
  const [line, list] = [offerCard.querySelector("tbody tr:has(:checked)"), offerCard.querySelector(".tall")];
  if (line && !list.matches(":hover")) list.scrollTop = line.offsetTop - list.clientHeight / 2;
  for (const status of document.querySelectorAll(".choose [role=status]")) status.textContent = "";
  document.querySelectorAll("figure").forEach((figure) => figure.drawn && signal(figure.drawn));
}

function choose(design, also) {
  chosen = !also ? [design] : chosen.includes(design) ? chosen.filter((each) => each !== design) : [...chosen, design];
  bySuggestion = false;
  showChoice();
}

function applyLimits() {
  const within = (value, [from, to]) => !(value < from.valueAsNumber) && !(value > to.valueAsNumber);
  kept = everyDesign.filter((design) => objectives.every(({ values }, m) => within(values[design], limits[m])));
  chosen = bySuggestion ? [] : chosen.filter((design) => kept.includes(design));
  if ((bySuggestion = !chosen.length) && kept.length) chosen = [balanced()];
  showOffer();
  showChoice();
}

// A brush gives ranges by field; on parallel axes, the axes under it and one range of their heights.
function brushed(brush) {
  const spans = objectives.map((_, m) => {
    const [low, high] = ranges[m];
    return brush.key?.includes(`u${m}`) && high > low ? brush.value.map((u) => low + (u <= 0 ? -0.01 : u >= 1 ? 1.01 : u) * (high - low)) : brush[`f${m}`];
  });
  spans.forEach((span, m) => {
    if (!span) return;
    const [low, high] = [Math.min(...span), Math.max(...span)];
    const digits = 3 + Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high)) / (high - low || 1) + 1));
    [low, high].forEach((end, k) => (limits[m][k].value = Number(end.toPrecision(Math.min(digits, 17)))));
  });
  if (spans.some(Boolean)) requestAnimationFrame(applyLimits);
}

async function download(wanted, card) {
  const [held, lacking] = [true, false].map((flag) => wanted.filter((design) => file.holds(design) === flag));
  if (held.length) await file.save(held);
  const numbers = lacking.map((design) => designs.numbers[design]).join(", ");
  const call = objectives.length > 1 ? `result.designs.loc[[${numbers}]].to_csv("chosen.csv", index=False)` : `result.points([${numbers}])`;
  const part = held.length ? `The file has ${held.length} of the ${wanted.length} designs. ` : "";
  card.querySelector("[role=status]").textContent = lacking.length
    ? `${part}With so many variables, the page holds only some designs whole. For ${held.length ? "the others" : "this choice"}, run ${call}`
    : "";
}

async function lookUp({ target }) {
  const name = target.value.trim(), index = await file.indexOf(name);
  if (index >= 0 && !designs.rows.some((row) => row.variable && row.name === name)) {
    const values = await Promise.all(designs.titles.map((_, design) => file.value(design, index)));
    designs.rows.splice(objectives.length, 0, { group: "Looked up", name, values, variable: true });
    showOffer();
    showChoice();
  }
  chosenCard.querySelector("[role=status]").textContent = index < 0 && name ? `There is no variable “${name}”.` : "";
}

const limits = objectives.map(({ name }, m) => {
  const [from, to] = ["At least", "At most"].map((side, k) =>
    element("input", { type: "number", step: "any", placeholder: written(ranges[m][k], 4), ariaLabel: `${side}, ${name}`, oninput: applyLimits }),
  );
  document.querySelector("#limits").append(element("span", {}, element("b", {}, name), " from ", from, " to ", to));
  return [from, to];
});

offerCard.querySelector("#reset").onclick = () => {
  limits.flat().forEach((input) => (input.value = ""));
  applyLimits();
};
offerCard.querySelector("#all").onclick = () => download(kept, offerCard);
chosenCard.querySelector("button").onclick = () => download(chosen, chosenCard);
document.querySelector("#lookup")?.addEventListener("change", lookUp);
document.addEventListener("drawn", ({ detail }) => {
  if (!signal(detail)) return;
  const { view, vgSpec } = detail;
  view.addEventListener("click", (event, item) => item?.datum?.point !== undefined && choose(item.datum.point, event.shiftKey));
  if (vgSpec.signals.some(({ name }) => name === "brush")) view.addSignalListener("brush", (_, brush) => brushed(brush ?? {}));
});
applyLimits();

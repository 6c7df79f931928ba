"use strict";
// Text from logs only ever reaches the page as text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const runOf = (sequence) => data.runs[data.runOf[sequence]];
const number = (value) => value.toLocaleString("en");
for (const run of data.runs) run.density = run.info / run.length;

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function title(sequence) {
  return data.parts ? `${data.parts[sequence]} · ${data.keys[sequence]}` : data.keys[sequence];
}

function drawSummary() {
  byId("detected").textContent = number(data.detected);
  byId("detected").classList.toggle("alarm", data.detected > 0);
  byId("total").textContent = number(data.total);
  const files = data.files.slice(0, 3).map((file) => (file === "-" ? "standard input" : file));
  if (data.files.length > 3) files.push(`${data.files.length - 3} more`);
  byId("source").textContent = `${number(data.records)} records from ${files.join(", ")}, scored against ${data.model}`;
  for (const warning of data.warnings ?? []) byId("warnings").append(element("li", "", warning));
}

function drawHistogram() {
  const { width, thresholdBin, counts } = data.histogram;
  const left = 48, right = 945, top = 14, bottom = 112;
  const step = (right - left) / counts.length;
  const decades = Math.max(1, Math.ceil(Math.log10(Math.max(...counts))));
  // A count of one stands a little above the axis, so that it can be seen.
  const y = (count) => bottom - ((Math.log10(count) + 0.5) / (decades + 0.5)) * (bottom - top);
  const svg = byId("histogram");
  const add = (tag, attributes, text = "", parent = svg) => {
    const node = document.createElementNS(svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  };
  const edge = (bin) => Number((bin * width).toPrecision(3));
  const last = counts.length - 1;

  for (let decade = 0; decade <= decades; decade++) {
    const at = y(10 ** decade);
    add("line", { x1: left, x2: right, y1: at, y2: at });
    add("text", { x: left - 6, y: at + 4, "text-anchor": "end" }, (10 ** decade).toLocaleString("en", { notation: "compact" }));
  }
  add("line", { x1: left, x2: right, y1: bottom, y2: bottom });
  counts.forEach((count, bin) => {
    const x = left + bin * step;
    if (bin % 4 === 0) add("text", { x, y: bottom + 15, "text-anchor": "middle" }, edge(bin) + (bin === last ? "+" : ""));
    if (count === 0) return;
    const bar = add("rect", { x: x + 1, y: y(count), width: step - 2, height: bottom - y(count), rx: 1, class: bin >= thresholdBin ? "alarm" : "" });
    add("title", {}, `${number(count)} with score ${edge(bin)} ${bin === last ? "or more" : `to ${edge(bin + 1)}`}`, bar);
  });
  const x = left + thresholdBin * step;
  add("line", { x1: x, x2: x, y1: 0, y2: bottom, class: "alarm" });
  add("text", { x: x + 6, y: 9, class: "alarm" }, `threshold ${data.threshold}`);
}

// The ranking draws rows as they are scrolled to, so its cost does not grow
// with the number of sequences.
const ranking = { by: data.by, order: [], selected: -1 };
const rowsAtOnce = 100;

function rank() {
  const query = byId("search").value.trim().toLowerCase();
  const onlyDetected = byId("only-detected").checked;
  const matches = (text) => text?.toLowerCase().includes(query);
  ranking.order = [...data.keys.keys()]
    .filter((sequence) => !onlyDetected || runOf(sequence).detected)
    .filter((sequence) => !query || matches(title(sequence)) || matches(runOf(sequence).reason))
    .sort((a, b) => runOf(b)[ranking.by] - runOf(a)[ranking.by]);
  for (const heading of document.querySelectorAll("th[data-by]")) {
    heading.ariaSort = heading.dataset.by === ranking.by ? "descending" : null;
  }
  byId("matches").textContent = `${number(ranking.order.length)} listed`;
  byId("rows").replaceChildren();
  byId("scroller").scrollTop = 0;
  drawMoreRows();
  select(0);
}

function drawMoreRows() {
  const rows = byId("rows");
  for (const sequence of ranking.order.slice(rows.rows.length, rows.rows.length + rowsAtOnce)) {
    const run = runOf(sequence);
    const name = element("td", "", element("div", "key", title(sequence)));
    name.title = `${title(sequence)}\n${run.reason ?? ""}`.trim();
    if (run.reason) name.append(element("div", "quiet", run.reason));
    const figures = [number(run.length), number(run.info), run.density.toFixed(3), run.score.toFixed(2)];
    rows.append(element("tr", run.detected ? "alarm" : "", name, ...figures.map((figure) => element("td", "", figure))));
  }
}

function select(position) {
  const rows = byId("rows").rows;
  rows[ranking.selected]?.classList.remove("selected");
  ranking.selected = position;
  rows[position]?.classList.add("selected");
  if (position < rows.length) drawDetail(ranking.order[position]);
  else byId("detail").replaceChildren(element("p", "verdict quiet", "No sequence matches."));
}

// align pairs up a longest common subsequence of two lists. It returns
// [index in ours, index in theirs] for each row, with -1 for a gap.
function align(ours, theirs) {
  const stride = theirs.length + 1;
  const common = new Uint16Array((ours.length + 1) * stride);
  for (let i = ours.length - 1; i >= 0; i--) {
    for (let j = theirs.length - 1; j >= 0; j--) {
      const at = i * stride + j;
      common[at] = ours[i] === theirs[j] ? common[at + stride + 1] + 1 : Math.max(common[at + stride], common[at + 1]);
    }
  }
  const pairs = [];
  for (let i = 0, j = 0; i < ours.length || j < theirs.length; ) {
    const at = i * stride + j;
    if (ours[i] === theirs[j]) pairs.push([i++, j++]);
    else if (j === theirs.length || (i < ours.length && common[at + stride] >= common[at + 1])) pairs.push([i++, -1]);
    else pairs.push([-1, j++]);
  }
  return pairs;
}

function drawDetail(sequence) {
  const run = runOf(sequence);
  const badge = element("span", run.detected ? "badge alarm" : "badge", run.detected ? "detected" : "not detected");
  const verdict = element("div", "verdict", element("h2", "", title(sequence), badge));
  const remark = (text) => verdict.append(element("p", "quiet", text));
  if (run.reason) verdict.append(element("p", "reason", run.reason));
  remark(`score ${run.score.toFixed(2)} · info ${number(run.info)} · density ${run.density.toFixed(3)} · length ${number(run.length)}`);

  const detail = byId("detail");
  detail.replaceChildren(verdict);
  if (!run.events) return remark("To keep this page small, only higher sequences have their events. Score this one alone to see it.");
  const from = run.from ?? 0, lines = data.lines?.[sequence];
  if (!lines) remark("To keep this page small, only higher sequences have their lines. These are templates.");
  if (run.events.length < run.length) remark(`Showing records ${number(from + 1)} to ${number(from + run.events.length)}.`);
  const pane = detail.appendChild(element("div", "pane", lineTable(run, from, lines)));
  const culprit = pane.querySelector(".culprit");
  if (culprit && culprit.offsetTop + culprit.offsetHeight > pane.clientHeight) pane.scrollTop = culprit.offsetTop - pane.clientHeight / 3;
}

function lineTable(run, from, lines) {
  const nearest = run.nearest ?? [], culprits = new Set(run.culprits);
  const body = element("tbody");
  for (const [ours, theirs] of align(run.events, nearest)) {
    let kind = "";
    if (ours < 0) kind = "missing";
    else if (culprits.has(ours)) kind = "culprit";
    else if (theirs < 0) kind = "extra";
    body.append(element("tr", kind,
      element("td", "", kind === "missing" || kind === "culprit" ? kind : String(from + ours + 1)),
      element("td", "", ours < 0 ? "" : lines?.[ours] || data.names[run.events[ours]]),
      element("td", "", theirs < 0 ? "" : data.names[nearest[theirs]])));
  }
  const headings = ["#", "This sequence", "Nearest normal sequence"].map((text) => element("th", "", text));
  return element("table", "lines", element("thead", "", element("tr", "", ...headings)), body);
}

byId("search").addEventListener("input", rank);
byId("only-detected").addEventListener("change", rank);
for (const heading of document.querySelectorAll("th[data-by]")) {
  heading.addEventListener("click", () => {
    ranking.by = heading.dataset.by;
    rank();
  });
}
byId("rows").addEventListener("click", (event) => {
  const row = event.target.closest("tr");
  if (row) select(row.sectionRowIndex);
});
byId("scroller").addEventListener("scroll", ({ target }) => {
  if (target.scrollTop + 2 * target.clientHeight > target.scrollHeight) drawMoreRows();
});
byId("scroller").addEventListener("keydown", (event) => {
  const next = ranking.selected + { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const row = byId("rows").rows[next];
  if (!row) return;
  event.preventDefault();
  select(next);
  row.scrollIntoView({ block: "nearest" });
});

drawSummary();
drawHistogram();
rank();

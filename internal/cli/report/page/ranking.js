// The ranking draws rows as they are scrolled to, so its cost does not grow
// with the number of sequences.
const ranking = { by: data.by, chosen: null, order: [], selected: -1 };
const rowsAtOnce = 100;

function rank() {
  const query = byId("search").value.trim().toLowerCase();
  const onlyDetected = byId("only-detected").checked;
  const matches = (text) => text?.toLowerCase().includes(query);
  const measure = (sequence) => (ranking.by === "place" ? -data.places[sequence] : runOf(sequence)[ranking.by]);
  ranking.order = ranking.chosen.rows
    .filter((sequence) => !onlyDetected || runOf(sequence).detected)
    .filter((sequence) => !query || matches(title(sequence)) || matches(runOf(sequence).reason))
    .sort((a, b) => measure(b) - measure(a));
  for (const heading of document.querySelectorAll("th[data-by]")) {
    const direction = ranking.by === "place" ? "ascending" : "descending";
    heading.ariaSort = heading.dataset.by === ranking.by ? direction : null;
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
    const place = data.places[sequence];
    const figures = [clock ? timeOfDay(place) : number(data.timeline.from + place), number(run.length), number(run.info), run.density.toFixed(3), run.score.toFixed(2)];
    rows.append(element("tr", run.detected ? "alarm" : "", name, ...figures.map((figure) => element("td", "", figure))));
  }
}

function select(position) {
  const rows = byId("rows").rows;
  rows[ranking.selected]?.classList.remove("selected");
  ranking.selected = position;
  rows[position]?.classList.add("selected");
  if (position < rows.length) drawDetail(ranking.order[position], ranking.chosen.steps?.get(ranking.order[position]));
  else byId("detail").replaceChildren(element("p", "verdict quiet", "No sequence matches."));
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


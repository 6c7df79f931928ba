// The time line has a lane for each incident, one for the other detections, one for all
// sequences and one for all records. Choosing a lane shows what it has.
const lanes = new Map();
const everything = { rows: [...Array(data.listed).keys()] };
const allRecords = { rows: [] };

function choose(chosen) {
  ranking.chosen = chosen;
  for (const [own, lane] of lanes) lane.ariaPressed = String(own === chosen);
  byId("views").hidden = !(chosen.rows.length > 0 && chosen.odd > 0);
  show(chosen.rows.length > 0 ? "sequences" : "records");
}

function show(view) {
  for (const name of ["sequences", "records"]) {
    byId(name).hidden = name !== view;
    byId(`show-${name}`).ariaPressed = String(name === view);
  }
  if (view === "sequences") rank();
  else if (ranking.chosen === allRecords) drawSources();
  else drawRecords(ranking.chosen);
}

for (const view of ["sequences", "records"]) byId(`show-${view}`).addEventListener("click", () => show(view));

function drawTimeline() {
  for (const incident of incidents) {
    const isAbsence = incident.odd + incident.rows.length === 0;
    addLane(byId("incidents"), incident, describe(incident), isAbsence ? band(incident) : strip([incident.bins, incident.kind]));
  }
  byId("incidents").classList.toggle("many", incidents.length > 3);
  if (incidents.length > 0) drawOtherDetections();
  const { all, detected, records } = data.timeline;
  if (data.total > 0) {
    const listed = data.listed < data.total ? `The ${number(data.listed)} highest sequences` : "All sequences";
    const legend = [element("span", "swatch"), `${number(data.total)} in all`, element("span", "swatch alarm"), `${number(data.detected)} detected`];
    addLane(byId("traffic"), everything, plainLabel(listed, ...legend), strip([all, ""], [detected, "alarm"]));
  }
  if (data.watched > 0) {
    const sources = data.sourceCount > 1 ? ` from ${count(data.sourceCount, "source")}` : " in all";
    addLane(byId("traffic"), allRecords, plainLabel("All records", element("span", "swatch"), number(data.watched) + sources), strip([records, ""]));
  }
  drawTicks();
}

function drawOtherDetections() {
  const explained = new Set(incidents.flatMap((incident) => incident.rows));
  const rows = everything.rows.filter((sequence) => runOf(sequence).detected && !explained.has(sequence));
  if (rows.length === 0) return;
  const bins = data.timeline.all.map(() => 0);
  for (const sequence of rows) {
    const bin = Math.floor(data.places[sequence] / data.timeline.step);
    if (bin in bins) bins[bin]++;
  }
  addLane(byId("others"), { rows }, plainLabel("Detected outside incidents", count(rows.length, "sequence")), strip([bins, "alarm"]));
}

function plainLabel(name, ...remarks) {
  return [element("span", "headline", element("strong", "", name), element("span", "quiet", ...remarks))];
}

function addLane(parent, choice, label, chart) {
  const lane = parent.appendChild(element("button", "lane", element("span", "label", ...label), chart));
  lane.addEventListener("click", () => choose(choice));
  lanes.set(choice, lane);
}

function describe(incident) {
  const where = [...new Set([incident.part, incident.source])].filter(Boolean).join(" · ");
  const when = incident.first && (incident.first.endsWith(incident.last) ? incident.first : `${incident.first} to ${incident.last}`);
  const { sequences, records, rows, share, normally, common = [] } = incident;
  const listed = rows.length === sequences ? "" : ` (${number(rows.length)} found in hindsight)`;
  const facts = [
    sequences > 0 && count(sequences, "sequence") + (rows.length > 0 ? listed : ""),
    records > 0 && count(records, "record"),
    share && `${share} of those that could show it, normally ${normally}`,
    when,
  ];
  const reason = element("span", "why", incident.reason);
  reason.title = `${incident.reason}\nid ${incident.id}`;
  const badge = element("span", `badge ${incident.kind}`, incident.kind);
  const size = sequences + records > 0 ? element("span", "size quiet", `${number(sequences || records)}×`) : "";
  const labels = common.map((label) => Object.assign(element("span", "common", label), { title: "This sets the affected records apart from their like" }));
  return [
    element("span", "headline", badge, size, where && element("strong", "", where), ...labels, reason),
    element("span", "quiet", facts.filter(Boolean).join(" · ")),
  ];
}

// strip draws series of counts over each other, on the scale of the first.
function strip(...series) {
  const [[first]] = series, highest = Math.max(1, ...first), height = 100, least = 12;
  const chart = element("span", "strip");
  const svg = addShape(chart, "svg", { viewBox: `0 0 ${first.length} ${height}`, preserveAspectRatio: "none", "aria-hidden": true });
  for (const [counts, className] of series) {
    counts.forEach((value, bin) => {
      if (value === 0) return;
      const tall = Math.max(least, (height * value) / highest);
      const bar = addShape(svg, "rect", { x: bin + 0.08, y: height - tall, width: 0.84, height: tall, class: className });
      addShape(bar, "title", {}, `${number(value)} from ${spellPlace(bin * data.timeline.step)}`);
    });
  }
  return chart;
}

// band marks how long an incident lasted that has nothing to count.
function band({ bins, kind }) {
  const chart = strip([bins.map(() => 0), ""]), first = bins.indexOf(1);
  if (first >= 0) addShape(chart.firstChild, "rect", { x: first, y: 65, width: bins.lastIndexOf(1) + 1 - first, height: 35, class: kind });
  return chart;
}

function drawTicks() {
  const { from, step, all } = data.timeline, span = step * all.length;
  const second = 1000, minute = 60 * second, hour = 60 * minute, day = 24 * hour, mostTicks = 6;
  const decimal = [...Array(10).keys()].flatMap((power) => [1, 2, 5].map((size) => size * 10 ** power));
  const times = (unit, sizes) => sizes.map((size) => size * unit);
  const sixtieths = [1, 2, 5, 10, 15, 30];
  const sizes = clock ? [...times(second, sixtieths), ...times(minute, sixtieths), ...times(hour, [1, 2, 3, 6, 12]), ...times(day, decimal)] : decimal;
  const size = sizes.find((candidate) => span / candidate <= mostTicks);
  const spell = (place) => {
    if (!clock) return number(from + place);
    const time = timeOfDay(place).slice(0, size < minute ? 8 : 5);
    return (time === "00:00" && dayOf(place)) || time;
  };
  for (let place = Math.ceil(from / size) * size - from; place < span; place += size) {
    byId("ticks").appendChild(element("span", "", spell(place))).style.left = `${(100 * place) / span}%`;
  }
  const days = [...new Set([dayOf(0), dayOf(span - step)])].join(" to ");
  byId("axis-name").textContent = { dated: `${days}, UTC`, noYear: days, noDate: "Time of day" }[clock] ?? (unit === "record" ? "Records in order" : "Sequences in order");
}


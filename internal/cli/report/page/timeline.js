// The time line has a lane for each incident, one for the other detections and one
// for all traffic. Choosing a lane lists the sequences in its rows.
const lanes = new Map();
const everything = { rows: [...Array(data.listed).keys()] };

function choose(chosen) {
  ranking.chosen = chosen;
  for (const [own, lane] of lanes) lane.ariaPressed = String(own === chosen);
  rank();
}

function drawTimeline() {
  for (const incident of incidents) addLane(byId("incidents"), incident, describe(incident), strip([incident.bins, incident.kind]));
  byId("incidents").classList.toggle("many", incidents.length > 3);
  if (incidents.length > 0) drawOtherDetections();
  const { all, detected } = data.timeline;
  const listed = data.listed < data.total ? `The ${number(data.listed)} highest sequences` : "All sequences";
  const legend = [element("span", "swatch"), `${number(data.total)} in all`, element("span", "swatch alarm"), `${number(data.detected)} detected`];
  addLane(byId("traffic"), everything, plainLabel(listed, ...legend), strip([all, ""], [detected, "alarm"]));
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
  const when = incident.first && `${incident.first} to ${incident.last}`;
  const listed = incident.rows.length === incident.sequences ? "" : ` (${number(incident.rows.length)} found in hindsight)`;
  const facts = [count(incident.sequences, "sequence") + listed, `${incident.share} of those that could show it, normally ${incident.normally}`, when];
  const reason = element("span", "why", incident.reason);
  reason.title = `${incident.reason}\nid ${incident.id}`;
  const badge = element("span", `badge ${incident.kind}`, incident.kind), size = element("span", "size quiet", `${number(incident.sequences)}×`);
  return [
    element("span", "headline", badge, size, where && element("strong", "", where), reason),
    element("span", "quiet", facts.filter(Boolean).join(" · ")),
  ];
}

// strip draws series of counts over each other, on the scale of the first.
function strip(...series) {
  const [[first]] = series, highest = Math.max(1, ...first), height = 100, least = 12;
  const chart = element("span", "strip");
  const svg = addShape(chart, "svg", { viewBox: `0 0 ${first.length} ${height}`, preserveAspectRatio: "none", "aria-hidden": true });
  for (const [counts, className] of series) {
    counts.forEach((sequences, bin) => {
      if (sequences === 0) return;
      const tall = Math.max(least, (height * sequences) / highest);
      const bar = addShape(svg, "rect", { x: bin + 0.08, y: height - tall, width: 0.84, height: tall, class: className });
      addShape(bar, "title", {}, `${number(sequences)} from ${spellPlace(bin * data.timeline.step)}`);
    });
  }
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
  byId("axis-name").textContent = { dated: `${days}, UTC`, noYear: days, noDate: "Time of day" }[clock] ?? "Sequences in order";
}


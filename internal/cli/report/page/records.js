// What is shown of records, as against sequences: an incident's lines, and what each source wrote.

function drawRecords(incident) {
  const { lines, odd } = incident;
  const heading = odd > 0 ? "The records of this incident" : `The last records${incident.source && ` of ${incident.source}`} before this incident`;
  const remarks = [];
  if (incident.records === 0) remarks.push("It has no records of its own, since it is about lines that did not come.");
  if (lines.length === 0) remarks.push(odd > 0 ? "To keep this page small, only more serious incidents have their lines." : "This page has no earlier line of its source.");
  else if (lines.length < odd) remarks.push(`Showing ${number(lines.length)} of the ${number(odd)} lines found in hindsight: the first ones, and then a sample.`);

  const sourceOf = (record) => data.names[record.source];
  const columns = [
    ["when", clock ? "Time" : "Order", (record) => [spellPlace(record.place)]],
    lines.some(sourceOf) && ["source", "Source", (record) => [sourceOf(record)]],
    ["step", "Line", (record) => [element("div", "text", record.line), record.fields ? element("div", "quiet attributes", record.fields) : ""]],
  ];
  const pane = element("div", "pane", tableOf(columns, lines));
  const filter = Object.assign(element("input"), { id: "filter", type: "search", placeholder: "Filter these lines", ariaLabel: "Filter these lines" });
  filter.addEventListener("input", () => {
    const query = filter.value.trim().toLowerCase();
    const matching = lines.filter((record) => [sourceOf(record), record.line, record.fields].some((text) => text?.toLowerCase().includes(query)));
    pane.replaceChildren(tableOf(columns, matching));
  });
  byId("records").replaceChildren(recordsHeading(heading, remarks.join(" "), lines.length > 1 ? filter : ""), lines.length > 0 ? pane : "");
  if (odd === 0) pane.scrollTop = pane.scrollHeight;
}

function drawSources() {
  const { sources, sourceCount } = data;
  const columns = [
    ["source", "Source", (source) => [source.name || "(none)"]],
    ["took", "Records", (source) => [number(source.records)]],
    ["when", "Last heard", (source) => [spellPlace(source.last)]],
    ["chart", "Records along the time line, each source on its own scale", (source) => [strip([source.bins, ""])]],
  ];
  const remark = sources.length < sourceCount ? `Showing the ${number(sources.length)} busiest of ${count(sourceCount, "source")}.` : "";
  byId("records").replaceChildren(recordsHeading("What each source wrote", remark), element("div", "pane", tableOf(columns, sources)));
}

function recordsHeading(heading, remark, ...controls) {
  return element("div", "controls", element("h2", "", heading), element("p", "quiet", remark), ...controls);
}

// A column is its class, its heading and what makes its cell, or else false.
function tableOf(columns, items) {
  const shown = columns.filter(Boolean);
  const headings = element("tr", "", ...shown.map(([name, heading]) => element("th", name, heading)));
  const rows = items.map((item) => element("tr", "", ...shown.map(([name, , cell]) => element("td", name, ...cell(item)))));
  return element("table", "lines", element("thead", "", headings), element("tbody", "", ...rows));
}

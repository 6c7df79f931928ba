function drawSummary() {
  byId("incident-count").textContent = incidents.length ? count(incidents.length, "incident") : "No incident";
  byId("incident-count").classList.toggle("alarm", incidents.some((incident) => incident.kind !== "change"));
  byId("detections").textContent = data.total > 0 ? `${number(data.detected)} of ${count(data.total, "sequence")} detected` : `in ${count(data.records, "record")}`;
  const files = data.files.slice(0, 3).map((file) => (file === "-" ? "standard input" : file));
  if (data.files.length > 3) files.push(`${data.files.length - 3} more`);
  byId("origin").textContent = `${count(data.records, "record")} from ${files.join(", ")}, scored against ${data.model}`;
  for (const warning of data.warnings ?? []) byId("warnings").append(element("li", "", warning));
}

drawSummary();
if (data.total > 0) drawHistogram();
drawTimeline();
byId("distribution").open = incidents.length === 0;
if (!clock) document.querySelector('th[data-by="place"] button').textContent = "Order";
// Whoever asked for the highest few wants to see those first.
choose(data.listed < data.total ? everything : incidents[0] ?? (data.total > 0 ? everything : allRecords));

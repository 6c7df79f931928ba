"use strict";
// The scripts are joined into one. Text from logs only ever reaches the page as text nodes.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const incidents = data.incidents ?? [];
const runOf = (sequence) => data.runs[data.runOf[sequence]];
const number = (value) => value.toLocaleString("en");
const count = (value, noun) => `${number(value)} ${noun}${value === 1 ? "" : "s"}`;
for (const run of data.runs) run.density = run.info / run.length;
for (const incident of incidents) incident.steps = new Map(incident.rows.map((sequence, i) => [sequence, incident.at[i]]));

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

function addShape(parent, tag, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

function title(sequence) {
  return data.parts ? `${data.parts[sequence]} · ${data.keys[sequence]}` : data.keys[sequence];
}

// A place is an offset along the time line: milliseconds, or a count of units where there is no time.
const { clock } = data.timeline;
const unit = data.watched > 0 ? "record" : "sequence";
const dateAt = (place) => new Date(data.timeline.from + place);
const timeOfDay = (place) => dateAt(place).toISOString().slice(11, 19);

// dayOf is "" where the log tells no day.
function dayOf(place) {
  if (clock === "dated") return dateAt(place).toISOString().slice(0, 10);
  return clock === "noYear" ? dateAt(place).toLocaleDateString("en", { month: "short", day: "numeric", timeZone: "UTC" }) : "";
}

function spellPlace(place) {
  return clock ? `${dayOf(place)} ${timeOfDay(place)}`.trim() : `${unit} ${number(data.timeline.from + place)}`;
}

function spellDelay(milliseconds) {
  const units = [[7_200_000, 3_600_000, "h"], [120_000, 60_000, "min"], [1000, 1000, "s"], [0, 1, "ms"]];
  const [, size, symbol] = units.find(([least]) => milliseconds >= least);
  const value = milliseconds / size;
  return `${value.toFixed(value < (size > 1 ? 10 : 1) && value > 0 ? 1 : 0)} ${symbol}`;
}


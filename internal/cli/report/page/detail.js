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

// The marked position is that of the step that shows the chosen incident, if there is one.
function drawDetail(sequence, marked = -1) {
  const run = runOf(sequence);
  const heading = element("h2", "", title(sequence), element("span", run.detected ? "badge alarm" : "badge", run.detected ? "detected" : "not detected"));
  const verdict = element("div", "verdict", heading);
  const remark = (text) => verdict.append(element("p", "quiet", text));
  if (run.reason) verdict.append(element("p", "reason", run.reason));
  else if (marked >= 0) verdict.append(element("p", "reason", "Not strange enough alone. The marked step is what it shares with the incident."));
  const figures = [`score ${run.score.toFixed(2)}`, `info ${number(run.info)}`, `density ${run.density.toFixed(3)}`, `length ${number(run.length)}`];
  const facts = verdict.appendChild(element("p", "facts quiet", [spellPlace(data.places[sequence]), ...figures].join(" · ")));

  const detail = byId("detail");
  detail.replaceChildren(verdict);
  if (!run.events) return remark("To keep this page small, only higher sequences have their events. Score this one alone to see it.");
  const from = run.from ?? 0, own = data.details[sequence];
  if (own?.lines.some(Boolean) || own?.fields) facts.append(allLinesSwitch());
  if (!own) remark("To keep this page small, only higher sequences have their lines and times.");
  if (run.events.length < run.length) remark(`Showing records ${number(from + 1)} to ${number(from + run.events.length)}.`);
  const pane = detail.appendChild(element("div", "pane", lineTable(run, own ?? {}, marked - from)));
  const telling = pane.querySelector(".marked") ?? pane.querySelector(".culprit");
  if (telling && telling.offsetTop + telling.offsetHeight > pane.clientHeight) pane.scrollTop = telling.offsetTop - pane.clientHeight / 3;
}

// What stands in place of a step's number.
const stepLabels = { missing: "not here", extra: "only here", culprit: "culprit", slow: "slow", incident: "incident" };

// lineTable merges a sequence with its nearest normal one. A step opens to its log
// line, and the telling ones start open.
function lineTable(run, own, marked) {
  const nearest = run.nearest ?? [], culprits = new Set(run.culprits), slow = new Set(own.slow);
  const longest = Math.max(1, ...(own.took ?? []));
  const timed = own.took?.some((took) => took >= 0);
  const columns = [
    ["position", "#", (ours, _, kind) => [stepLabels[kind] ?? String((run.from ?? 0) + ours + 1)]],
    own.sources && ["source", "Source", (ours) => (ours < 0 ? [] : [data.names[own.sources[ours]]])],
    ["step", "Steps, against the nearest normal sequence", (ours, theirs) => stepCell(ours < 0 ? nearest[theirs] : run.events[ours], own.lines?.[ours], own.fields?.[ours])],
    timed && ["took", "Took", (ours) => tookCell(own.took[ours], longest)],
    timed && ["usual", "Normally", (ours) => usualCell(own.paces[ours])],
  ].filter(Boolean);
  const kindOf = (ours, theirs) => {
    if (ours < 0) return "missing";
    if (culprits.has(ours)) return "culprit";
    if (slow.has(ours)) return "slow";
    if (ours === marked) return "incident";
    return theirs < 0 ? "extra" : "";
  };

  const body = element("tbody");
  for (const [ours, theirs] of align(run.events, nearest)) {
    const kind = kindOf(ours, theirs);
    const row = body.appendChild(element("tr", kind, ...columns.map(([name, , cell]) => element("td", name, ...cell(ours, theirs, kind)))));
    row.classList.toggle("marked", ours >= 0 && ours === marked);
    row.classList.toggle("late", slow.has(ours));
    const line = row.querySelector("details");
    if (line) line.open = showsAllLines || row.matches(".marked, .culprit");
  }
  const headings = element("tr", "", ...columns.map(([name, heading]) => element("th", name, heading)));
  if (timed) {
    headings.querySelector(".took").title = "The time since the step before. A known step is timed from the known one before it.";
    headings.querySelector(".usual").title = "The median in training, and what the step nearly always stayed under";
  }
  return element("table", "lines", element("thead", "", headings), body);
}

function stepCell(name, line, fields) {
  if (!line && !fields) return [element("span", "event", data.names[name])];
  const parts = [line && element("div", "line", line), fields && element("div", "line fields", fields)].filter(Boolean);
  return [element("details", "", element("summary", "event", data.names[name]), ...parts)];
}

let showsAllLines = false;

function allLinesSwitch() {
  const box = Object.assign(element("input"), { type: "checkbox", id: "all-lines", checked: showsAllLines });
  box.addEventListener("change", () => {
    showsAllLines = box.checked;
    for (const line of byId("detail").querySelectorAll("details")) line.open = showsAllLines;
  });
  return element("label", "", box, " Show every log line");
}

function tookCell(took, longest) {
  if (!(took >= 0)) return [];
  const bar = element("div", "bar");
  bar.style.width = `${5 * Math.round((20 * took) / longest)}%`;
  return [spellDelay(took), bar];
}

function usualCell(pace) {
  if (!pace) return [];
  const [median, limit] = data.paces[pace];
  return [`${spellDelay(median)}, under ${spellDelay(limit)}`];
}


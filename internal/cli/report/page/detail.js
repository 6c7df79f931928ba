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

function drawDetail(sequence, incident) {
  const run = runOf(sequence);
  const heading = element("h2", "", title(sequence), element("span", run.detected ? "badge alarm" : "badge", run.detected ? "detected" : "not detected"));
  const verdict = element("div", "verdict", heading);
  const remark = (text) => verdict.append(element("p", "quiet", text));
  if (run.reason) verdict.append(element("p", "reason", run.reason));
  else if (incident) verdict.append(element("p", "reason", "Ordinary alone, but the marked step came far more often than in training."));
  const figures = [`score ${run.score.toFixed(2)}`, `info ${number(run.info)}`, `density ${run.density.toFixed(3)}`, `length ${number(run.length)}`];
  remark([spellPlace(data.places[sequence]), ...figures].join(" · "));

  const detail = byId("detail");
  detail.replaceChildren(verdict);
  if (!run.events) return remark("To keep this page small, only higher sequences have their events. Score this one alone to see it.");
  const from = run.from ?? 0, own = data.details[sequence];
  if (!own) remark("To keep this page small, only higher sequences have their lines and times. These are templates.");
  if (run.events.length < run.length) remark(`Showing records ${number(from + 1)} to ${number(from + run.events.length)}.`);
  const pane = detail.appendChild(element("div", "pane", lineTable(run, own ?? {}, incident ? incident.steps.get(sequence) - from : -1)));
  const telling = pane.querySelector(".marked") ?? pane.querySelector(".culprit");
  if (telling && telling.offsetTop + telling.offsetHeight > pane.clientHeight) pane.scrollTop = telling.offsetTop - pane.clientHeight / 3;
}

// lineTable sets a sequence beside its nearest normal one. The marked step shows the chosen incident.
function lineTable(run, own, marked) {
  const nearest = run.nearest ?? [], culprits = new Set(run.culprits), slow = new Set(own.slow);
  const longest = Math.max(1, ...(own.took ?? []));
  const timed = own.took?.some((took) => took >= 0);
  const columns = [
    ["position", "#", (ours, _, kind) => [["missing", "culprit", "slow", "incident"].includes(kind) ? kind : String((run.from ?? 0) + ours + 1)]],
    own.sources && ["source", "Source", (ours) => (ours < 0 ? [] : [data.names[own.sources[ours]]])],
    ["line", "This sequence", (ours) => (ours < 0 ? [] : [own.lines?.[ours] || data.names[run.events[ours]]])],
    timed && ["took", "Took", (ours) => tookCell(own.took[ours], longest)],
    timed && ["usual", "Normally", (ours) => usualCell(own.paces[ours])],
    ["nearest", "Nearest normal sequence", (_, theirs) => (theirs < 0 ? [] : [element("div", "", data.names[nearest[theirs]])])],
  ].filter(Boolean);

  const body = element("tbody");
  for (const [ours, theirs] of align(run.events, nearest)) {
    let kind = "";
    if (ours < 0) kind = "missing";
    else if (culprits.has(ours)) kind = "culprit";
    else if (slow.has(ours)) kind = "slow";
    else if (ours === marked) kind = "incident";
    else if (theirs < 0) kind = "extra";
    const row = body.appendChild(element("tr", kind, ...columns.map(([name, , cell]) => element("td", name, ...cell(ours, theirs, kind)))));
    row.classList.toggle("marked", ours >= 0 && ours === marked);
    row.classList.toggle("late", slow.has(ours));
    if (theirs >= 0) row.lastChild.title = data.names[nearest[theirs]];
  }
  const headings = element("tr", "", ...columns.map(([name, heading]) => element("th", name, heading)));
  if (timed) {
    headings.querySelector(".took").title = "The time since the step before. For a known step, new lines in between do not count as steps.";
    headings.querySelector(".usual").title = "The median in training, and what the step nearly always stayed under";
  }
  return element("table", "lines", element("thead", "", headings), body);
}

function tookCell(took, longest) {
  if (!(took >= 0)) return [];
  const bar = element("div", "bar");
  bar.style.width = `${(100 * took) / longest}%`;
  return [spellDelay(took), bar];
}

function usualCell(pace) {
  if (!pace) return [];
  const [median, limit] = data.paces[pace];
  return [`${spellDelay(median)}, under ${spellDelay(limit)}`];
}


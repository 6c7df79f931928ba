function drawHistogram() {
  const { width, thresholdBin, counts } = data.histogram;
  const left = 36, right = 490, top = 14, bottom = 92;
  const step = (right - left) / counts.length;
  const decades = Math.max(1, Math.ceil(Math.log10(Math.max(...counts))));
  // A count of one stands a little above the axis, so that it can be seen.
  const y = (count) => bottom - ((Math.log10(count) + 0.5) / (decades + 0.5)) * (bottom - top);
  const svg = byId("histogram");
  const add = (tag, attributes, text) => addShape(svg, tag, attributes, text);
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
    if (bin % (counts.length > 40 ? 12 : 4) === 0) add("text", { x, y: bottom + 15, "text-anchor": "middle" }, edge(bin) + (bin === last ? "+" : ""));
    if (count === 0) return;
    const bar = add("rect", { x: x + 0.5, y: y(count), width: step - 1, height: bottom - y(count), rx: 1, class: bin >= thresholdBin ? "alarm" : "" });
    addShape(bar, "title", {}, `${number(count)} with score ${edge(bin)} ${bin === last ? "or more" : `to ${edge(bin + 1)}`}`);
  });
  const x = left + thresholdBin * step;
  add("line", { x1: x, x2: x, y1: 0, y2: bottom, class: "alarm" });
  add("text", { x: x + 6, y: 9, class: "alarm" }, `threshold ${data.threshold}`);
}


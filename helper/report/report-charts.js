// SPDX-License-Identifier: GPL-2.0-only
// The charts of report.html. It follows report.js in one script.

// Returns the picture, and where a value lies in it. Both axes end on a round number, unless `xTicks` has the two ends and the ticks between.
function axes(section, [xLow, xHigh], yHigh, xLabel, yLabel, xTicks) {
  const svg = add($(section), "svg", "", {viewBox: "0 0 540 250", role: "img", "aria-label": `${yLabel} against ${xLabel}`});
  const ticks = (low, high, isWhole) => {
    const power = 10 ** Math.floor(Math.log10((high - low || 1) / 5));
    const step = Math.max(isWhole ? 1 : 0, [1, 2, 5, 10].find((n) => n * power * 6 >= high - low) * power);
    const first = Math.floor(low / step + 1e-9);
    return Array.from({length: Math.max(2, Math.ceil(high / step - 1e-9) - first + 1)}, (_, i) => (first + i) * step);
  };
  const [xs, ys] = [xTicks ?? ticks(xLow, xHigh, false), ticks(0, yHigh, true)];
  const x = (value) => 70 + 450 * (value - xs[0]) / (xs.at(-1) - xs[0]);
  const y = (value) => 210 - 198 * value / ys.at(-1);
  for (const tick of ys) {
    add(svg, "line", "", {x1: 70, x2: 520, y1: y(tick), y2: y(tick), stroke: "#e3e6ec"});
    add(svg, "text", show(tick), {x: 64, y: y(tick) + 4, "text-anchor": "end"});
  }
  (xTicks ? xs.slice(1, -1) : xs).forEach((tick) => add(svg, "text", show(tick), {x: x(tick), y: 226, "text-anchor": "middle"}));
  add(svg, "text", xLabel, {x: 295, y: 245, "text-anchor": "middle"});
  add(svg, "text", yLabel, {transform: "translate(11 110) rotate(-90)", "text-anchor": "middle"});
  return {svg, x, y};
}

function histogram(section, weighted, [low, high], bins, xLabel, yLabel) {
  if (!weighted.length) return add($(section), "p", "No packets.", {class: "note"});
  const width = (high - low) / bins;
  const heights = new Array(bins).fill(0);
  weighted.forEach(([value, weight]) => { heights[Math.min(bins - 1, Math.floor((value - low) / width))] += weight; });
  const {svg, x, y} = axes(section, [low, high], most(heights), xLabel, yLabel);
  return heights.forEach((height, bin) => {
    const [from, to] = [low + bin * width, low + (bin + 1) * width];
    const bar = add(svg, "rect", "", {x: x(from), width: x(to) - x(from) - 1, y: y(height), height: y(0) - y(height), fill: BLUE});
    add(bar, "title", `${show(from)} to ${show(to)}: ${height}`);
  });
}

function bars(section, rows, unit) {
  const table = add($(section), "table");
  for (const [name, value, note] of rows) {
    const row = add(table, "tr");
    add(row, "td", name);
    add(row, "td", `${unit ? show(value) : value.toLocaleString("en")}${unit}`, {style: "text-align:right;white-space:nowrap"});
    const cell = add(row, "td");
    add(cell, "div", "", {style: `height:14px;margin-top:3px;background:${BLUE};width:${200 * value / (most(rows.map((r) => r[1])) || 1)}px`});
    if (note) add(cell, "div", note, {class: "note"});
  }
}

function drawLength() {
  if (!data.rounds.length) return add($("length"), "p", "This scheduler has no rounds in which nodes take slots.", {class: "note"});
  const slots = new Array(count).fill(0);
  const points = data.rounds.map(({time, changes}) => {
    for (let i = 0; i < changes.length; i += 2) slots[changes[i]] = changes[i + 1];
    return [time, most(slots)];
  });
  const highest = Math.max(data.lowerBound, most(points.map((p) => p[1])));
  const {svg, x, y} = axes("length", [0, points.at(-1)[0]], highest, "Simulated time (s)", "Slots");
  add(svg, "line", "", {x1: 70, x2: 520, y1: y(data.lowerBound), y2: y(data.lowerBound), stroke: ORANGE, "stroke-dasharray": "6 4"});
  add(svg, "text", `lower bound ${data.lowerBound}`, {x: 76, y: y(data.lowerBound) + 15, fill: ORANGE});
  add(svg, "polyline", "", {points: points.map((p) => `${x(p[0])},${y(p[1])}`).join(" "), fill: "none", stroke: BLUE, "stroke-width": 2});
  return points.slice(0, 60).forEach((p) => add(svg, "circle", "", {cx: x(p[0]), cy: y(p[1]), r: 2.5, fill: BLUE}));
}

function drawCharts() {
  drawLength();
  const delivery = nodes.map(MEASURES.delivery.of).filter(Number.isFinite);
  const low = Math.min(95, Math.floor(least(delivery) / 5) * 5);
  histogram("delivery", delivery.map((value) => [value, 1]), [low, 100], 20, "Delivered (%)", "Nodes");
  const delays = data.traffic.delays;
  const binMs = Math.ceil(((delays.at(-1)?.[0] ?? 0) + 1) / 40);
  const bins = Math.floor((delays.at(-1)?.[0] ?? 0) / binMs) + 1;
  histogram("delay", delays, [0, bins * binMs], bins, "Delay (ms)", "Packets");
  bars("energy", ["Set-up", "Traffic"].flatMap((period, p) => ["off", "receiving", "sending"].map((state, s) =>
    [`${period}, ${state}`, sum(data.energy.map((node) => node[p][s])) / count])), " mJ");
}

function drawTimeline() {
  if (!data.timeline) return add($("timeline"), "p", "These nodes take no slots, or start with them.", {class: "note"});
  const {end, steps} = data.timeline;
  const {svg, x, y} = axes("timeline", [0, end], count, "Simulated time (s)", "Nodes");
  const key = add($("timeline"), "p", "", {class: "key"});
  const phases = [[data.isTsch ? "joined" : "has its slot for good", "#8fd19e"], ["phase 2", "#f3b562"], ["phase 1", "#8db8ea"],
    [data.isTsch ? "scanning" : "discovery", GREY], ["failed", "#f09a9a"]];
  return phases.forEach(([name, colour], phase) => {
    if (!steps.some((step) => step[phase])) return;
    const edge = (upTo) => steps.map((step, i) => `${x(end * i / (steps.length - 1))},${y(sum(step.slice(0, upTo)))}`);
    const band = add(svg, "polygon", "", {points: [...edge(phase + 1), ...edge(phase).reverse()].join(" "), fill: colour});
    add(band, "title", `${name}: ${steps.at(-1)[phase]} at the end`);
    add(key, "span", name, {style: `background:${colour}`});
  });
}

function drawGrid() {
  const cells = data.cells ?? nodes.filter((node) => data.final[node][0]).map((node) => [node, data.final[node][0], 0, data.final[node][1]]);
  if (!cells.length || data.isTsch) return add($("grid"), "p", "No node owns a fixed slot on a fixed channel.", {class: "note"});
  const [frame, channels] = [most(cells.map((cell) => Math.max(cell[1], cell[3]))), most(cells.map((cell) => cell[2])) + 1];
  const numberOf = (offset) => data.channels[offset] ?? offset + 11;
  const senders = new Map();
  for (const [node, slot, channel] of cells) {
    const place = channel * frame + slot - 1;
    senders.set(place, senders.get(place) ?? []).get(place).push(node);
  }
  const svg = add($("grid"), "svg", "", {viewBox: "0 0 540 250", role: "img", "aria-label": "Channels against slots"});
  const [width, height] = [450 / frame, 198 / channels];
  const busiest = most([...senders.values()].map((list) => list.length));
  add(svg, "rect", "", {x: 70, y: 12, width: 450, height: 198, fill: "#f3f5f8"});
  for (const [place, list] of senders) {
    const [slot, channel] = [place % frame, Math.floor(place / frame)];
    const box = add(svg, "rect", "", {x: 70 + slot * width, y: 210 - (channel + 1) * height, width: width * 0.9, height: height * 0.95,
      fill: BLUE, opacity: 0.3 + 0.7 * list.length / busiest});
    add(box, "title", `slot ${slot + 1}, channel ${numberOf(channel)}, ${list.length} senders: ${list.slice(0, 20).map((n) => data.ids[n]).join(", ")}`);
  }
  for (let channel = 0; channel < channels; channel++) add(svg, "text", numberOf(channel), {x: 64, y: 214 - (channel + 0.5) * height, "text-anchor": "end"});
  for (const slot of new Set([0, 1, 2, 3, 4].map((i) => Math.round(i * (frame - 1) / 4)))) {
    add(svg, "text", slot + 1, {x: 70 + (slot + 0.5) * width, y: 226, "text-anchor": "middle"});
  }
  add(svg, "text", "Slot", {x: 295, y: 245, "text-anchor": "middle"});
  add(svg, "text", "IEEE channel", {transform: "translate(11 110) rotate(-90)", "text-anchor": "middle"});
  return add($("grid"), "p", `At the end of the run. The darkest box has ${busiest} senders; point at one for their ids.`, {class: "note"});
}

drawCharts();
drawTimeline();
drawGrid();

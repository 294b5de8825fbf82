// SPDX-License-Identifier: GPL-2.0-only
// Draws the map of report.html from the JSON that tdma-report-page.cc writes. Ids go into the page only as text.
"use strict";

const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const count = data.ids.length;
const nodes = [...data.ids.keys()];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const show = (value) => Number(value.toPrecision(4)).toLocaleString("en", {maximumFractionDigits: 6});
const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));
const [BLUE, ORANGE, RED, GREY] = ["#2563a8", "#c9700a", "#d11a1a", "#c5cad3"];

function add(parent, tag, text = "", attributes = {}) {
  const isSvg = tag === "svg" || parent instanceof SVGElement;
  const element = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  element.textContent = text;
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  return parent.appendChild(element);
}

// The schedule after a round, or after the last one at the end of the run.
function stateAt(round) {
  if (round === data.rounds.length) {
    return {topology: data.end ?? data.start, slots: data.final.map((n) => n[0]), frames: data.final.map((n) => n[1]),
            marginal: new Set(data.marginal)};
  }
  const slots = new Array(count).fill(0);
  for (const {changes} of data.rounds.slice(0, round + 1)) {
    for (let i = 0; i < changes.length; i += 2) slots[changes[i]] = changes[i + 1];
  }
  return {topology: data.start, slots, frames: new Array(count).fill(0), marginal: new Set(data.rounds[round].marginal)};
}

// One is a receiver of the other, or is heard at a receiver of the other.
function conflictsOf(topology, node) {
  const found = new Set();
  for (const near of topology.audible[node]) {
    const isReceiver = topology.receivers[node].includes(near);
    if (isReceiver || topology.senders[node].includes(near)) found.add(near);
    (isReceiver ? topology.audible : topology.senders)[near].forEach((other) => found.add(other));
  }
  found.delete(node);
  return [...found].sort((a, b) => a - b);
}

// A marginal conflict is one that the nodes cannot tell from none. It is not counted.
function meet({slots, frames, marginal}, a, b) {
  const period = frames[a] && frames[b] ? gcd(frames[a], frames[b]) : Infinity;
  return a !== b && slots[a] > 0 && slots[b] > 0 && (slots[a] - slots[b]) % period === 0 &&
    !marginal.has(`${Math.min(a, b)} ${Math.max(a, b)}`);
}

function findClashes(state) {
  const {audible, senders} = state.topology;
  const clashing = new Set();
  for (const receiver of nodes) {
    for (const sender of senders[receiver]) {
      if (meet(state, sender, receiver)) clashing.add(sender).add(receiver);
      for (const other of audible[receiver]) {
        if (meet(state, sender, other)) clashing.add(sender).add(other);
      }
    }
  }
  return clashing;
}

// For a network without coordinates: each node goes where its hops to some pivots suggest.
function layOut(graph) {
  const pivots = nodes.filter((node) => node % Math.ceil(count / 60) === 0).map((pivot) => {
    const hops = new Array(count).fill(Infinity);
    const queue = [pivot];
    hops[pivot] = 0;
    for (const node of queue) {
      for (const next of graph[node]) {
        if (hops[next] === Infinity && queue.push(next)) hops[next] = hops[node] + 1;
      }
    }
    return {pivot, hops, far: hops[queue.at(-1)]};
  });
  const apart = most(pivots.map(({far}) => far)) / 2 + 1;
  const places = nodes.map((node) => [Math.cos(node * 2.4) * apart, Math.sin(node * 2.4) * apart]);
  for (let step = 0; step < (count > 2000 ? 30 : 300); step++) {
    for (const node of nodes) {
      let [x, y, weights] = [0, 0, 0];
      for (const {pivot, hops} of pivots.filter((other) => other.pivot !== node)) {
        const wanted = hops[node] === Infinity ? apart : hops[node];
        const [dx, dy] = [places[node][0] - places[pivot][0], places[node][1] - places[pivot][1]];
        const stretch = wanted / (Math.hypot(dx, dy) || 1);
        x += (places[pivot][0] + dx * stretch) / wanted;
        y += (places[pivot][1] + dy * stretch) / wanted;
        weights += 1 / wanted;
      }
      if (weights > 0) places[node] = [x / weights, y / weights];
    }
  }
  return places;
}

const MEASURES = {
  delivery: {unit: "%", of: (n) => 100 * data.traffic.sources[n][1] / data.traffic.sources[n][0]},
  delay: {unit: "ms", of: (n) => 1000 * data.traffic.sources[n][2] / data.traffic.sources[n][1]},
  energy: {unit: "mJ", of: (n) => sum(data.energy[n].flat())},
  load: {unit: "packets", of: (n) => data.carried[n][1]},
  queue: {unit: "at most", of: (n) => data.carried[n][2]},
  lost: {unit: "here", of: (n) => sum(data.carried[n][3].map(([, packets]) => packets))},
};
const nextHop = (node) => data.carried[node][0];
const causesAt = (node) => data.carried[node][3].map(([reason, packets]) => `${reason} ${packets}`).join(", ");

// Each node sent its last packet at its own time, so the hops may form a loop.
function routeOf(node) {
  const route = new Set();
  for (let hop = node; hop >= 0 && !route.has(hop); hop = nextHop(hop)) route.add(hop);
  return [...route];
}

const slotColour = (slot) => `hsl(${(slot * 137.508) % 360} 72% ${[58, 76, 67][slot % 3]}%)`;
const shade = (share) => `hsl(${55 + 200 * share} 70% ${62 - 30 * share}%)`;

const map = $("map");
const view = {zoom: 1, x: 0, y: 0, node: null};

function chooseColours() {
  const measure = MEASURES[$("colour").value];
  const {slots} = view.state;
  let key = [...new Set(slots)].filter(Boolean).sort((a, b) => a - b).map((slot) => [slot, slotColour(slot)]);
  view.colours = slots.map((slot) => (slot ? slotColour(slot) : GREY));
  if (measure) {
    const values = nodes.map(measure.of);
    const known = values.filter(Number.isFinite);
    const [low, span] = [least(known), most(known) - least(known)];
    view.colours = values.map((value) => (Number.isFinite(value) ? shade((value - low) / (span || 1)) : GREY));
    key = (known.length ? span ? [0, 0.25, 0.5, 0.75, 1] : [0] : []).map((share) =>
      [`${show(low + share * span)} ${measure.unit}`, shade(share), share > 0.6]);
  }
  $("legend").replaceChildren();
  for (const [text, colour, isDark] of [...key.slice(0, 150), ["none", GREY]]) {
    add($("legend"), "span", text, {style: `background:${colour};color:${isDark ? "#fff" : "#000"}`});
  }
}

function project() {
  const places = view.state.topology.drawn;
  const [xs, ys] = [0, 1].map((axis) => places.map((place) => place[axis]));
  const [width, height] = [most(xs) - least(xs), most(ys) - least(ys)];
  const scale = view.zoom * Math.min((map.width - 80) / (width || 1e-9), (map.height - 80) / (height || 1e-9));
  const [x0, y0] = [least(xs) + width / 2, least(ys) + height / 2];
  view.points = places.map(([x, y]) =>
    [map.width / 2 + view.x + (x - x0) * scale, map.height / 2 + view.y - (y - y0) * scale]);
  view.radius = Math.max(3, Math.min(18, 330 * view.zoom / Math.sqrt(count)));
}

function drawNodes(pen, list, alpha) {
  const {points, radius, state} = view;
  pen.globalAlpha = alpha;
  pen.font = `${radius * 1.1}px sans-serif`;
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  pen.lineWidth = Math.max(2, radius / 4);
  for (const node of list) {
    const [x, y] = points[node];
    if (x < -radius || y < -radius || x > map.width + radius || y > map.height + radius) continue;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 7);
    pen.fillStyle = state.topology.on[node] ? view.colours[node] : "#fff";
    pen.fill();
    pen.strokeStyle = view.clashing.has(node) ? RED : node === view.node ? "#000" : GREY;
    if (view.clashing.has(node) || node === view.node || !state.topology.on[node]) pen.stroke();
    pen.fillStyle = "#000";
    if (radius >= 11 && state.slots[node] && $("colour").value === "slot") pen.fillText(state.slots[node], x, y + 1);
  }
  pen.globalAlpha = 1;
}

function drawLines(pen, from, targets, colour, width) {
  pen.beginPath();
  for (const to of targets) {
    pen.moveTo(...view.points[from]);
    pen.lineTo(...view.points[to]);
  }
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.stroke();
}

// The whole network is drawn once, so that pointing at a node costs the same at any size.
const backdrop = Object.assign(document.createElement("canvas"), {width: map.width, height: map.height});

function drawNetwork() {
  const pen = backdrop.getContext("2d");
  const pointed = view.node;
  project();
  view.node = null;
  pen.clearRect(0, 0, map.width, map.height);
  const isInView = (node) => view.points[node].every((at, axis) => at > -100 && at < [map.width, map.height][axis] + 100);
  for (const node of view.radius >= 6 ? nodes.filter(isInView) : []) {
    drawLines(pen, node, view.state.topology.receivers[node], "#dde1e8", 1.5);
  }
  const heaviest = most(nodes.map(MEASURES.load.of));
  for (const node of nodes.filter((other) => nextHop(other) >= 0)) {
    drawLines(pen, node, [nextHop(node)], "#5b6472", 1 + view.radius * 0.6 * Math.sqrt(MEASURES.load.of(node) / (heaviest || 1)));
  }
  drawNodes(pen, nodes, 1);
  point(pointed);
}

function point(node) {
  const pen = map.getContext("2d");
  const {state} = view;
  view.node = node;
  pen.clearRect(0, 0, map.width, map.height);
  pen.globalAlpha = node === null ? 1 : 0.22;
  pen.drawImage(backdrop, 0, 0);
  pen.globalAlpha = 1;
  $("node").replaceChildren();
  if (node === null) return;
  const conflicts = conflictsOf(state.topology, node);
  const clashes = conflicts.filter((other) => meet(state, node, other));
  drawLines(pen, node, conflicts, "#8a93a3", 1.5);
  drawLines(pen, node, clashes, RED, 5);
  const route = routeOf(node);
  route.slice(1).forEach((hop, i) => drawLines(pen, route[i], [hop], BLUE, 7));
  drawNodes(pen, [...conflicts, ...route], 1);

  const names = (list) => list.map((other) => data.ids[other]).join(", ");
  const frame = state.frames[node] ? ` of ${state.frames[node]}` : "";
  add(add($("node"), "p"), "strong", `Node ${data.ids[node]}`);
  add($("node"), "p", !state.topology.on[node] ? "Off" : state.slots[node] ? `Slot ${state.slots[node]}${frame}` : "No slot");
  add($("node"), "p", Object.entries(MEASURES).filter(([, measure]) => Number.isFinite(measure.of(node)))
    .map(([name, measure]) => `${name} ${show(measure.of(node))} ${measure.unit}`).join(", "));
  if (causesAt(node)) add($("node"), "p", `Lost here: ${causesAt(node)}`, {id: "lost"});
  if (route.length > 1) {
    const hops = add($("node"), "ol", "", {id: "route"});
    route.forEach((hop) => add(hops, "li", `${data.ids[hop]}: sent ${MEASURES.load.of(hop)}, queue up to ${MEASURES.queue.of(hop)}` +
      (causesAt(hop) && `, lost ${causesAt(hop)}`)));
  }
  if (clashes.length) add($("node"), "p", `Sends at the same time as: ${names(clashes)}`, {id: "clashes", style: `color:${RED}`});
  add($("node"), "p", `Conflicts with ${conflicts.length} nodes: ${names(conflicts)}`, {id: "conflicts"});
}

function showRound() {
  const round = Number($("round").value);
  view.state = stateAt(round);
  view.clashing = findClashes(view.state);
  const when = round < data.rounds.length ? `${round}, at ${show(data.rounds[round].time)} s` : "end of the run";
  $("state").textContent = `${when}: ${most(view.state.slots)} slots, ${view.clashing.size} nodes clash`;
  chooseColours();
  drawNetwork();
}

function listen() {
  const at = (event) => [event.offsetX, event.offsetY].map((pixels) => pixels * map.width / map.clientWidth);
  let isDue = false;
  const redraw = () => {
    if (!isDue) requestAnimationFrame(() => { isDue = false; drawNetwork(); });
    isDue = true;
  };
  map.onpointermove = (event) => {
    if (event.buttons) {
      view.x += event.movementX * map.width / map.clientWidth;
      view.y += event.movementY * map.width / map.clientWidth;
      return redraw();
    }
    const [x, y] = at(event);
    const distances = view.points.map((place) => Math.hypot(place[0] - x, place[1] - y));
    return point(least(distances) < view.radius + 12 ? distances.indexOf(least(distances)) : null);
  };
  map.onwheel = (event) => {
    event.preventDefault();
    const factor = Math.max(1 / view.zoom, event.deltaY < 0 ? 1.25 : 0.8);
    const [x, y] = at(event);
    view.zoom *= factor;
    view.x += (x - map.width / 2 - view.x) * (1 - factor);
    view.y += (y - map.height / 2 - view.y) * (1 - factor);
    redraw();
  };
  map.ondblclick = () => redraw(Object.assign(view, {zoom: 1, x: 0, y: 0}));
  $("round").oninput = $("colour").onchange = showRound;
  $("find").oninput = () => point(data.ids.includes($("find").value) ? data.ids.indexOf($("find").value) : null);
}

const hasPlaces = count === 1 || data.start.places.some((place) => place.some((at, axis) => at !== data.start.places[0][axis]));
const layout = hasPlaces ? null : layOut(data.start.audible);
for (const topology of [data.start, data.end].filter(Boolean)) {
  topology.senders = nodes.map(() => []);
  topology.receivers.forEach((set, node) => set.forEach((receiver) => topology.senders[receiver].push(node)));
  topology.drawn = layout ?? topology.places;
}
if (layout) $("help").append(" The network has no coordinates, so it is laid out by hops.");
document.title = $("title").textContent = `${data.scheduler} on ${count.toLocaleString("en")} nodes`;
$("summary").textContent = data.summary;
$("failure").textContent = data.failure;
$("round").max = data.rounds.length;
$("round").value = data.rounds.length;
listen();
showRound();

// SPDX-License-Identifier: GPL-2.0-only
// Why and where packets were lost, and who carries them. It follows report-charts.js in one script.

const REASONS = {
  QUEUE_FULL: "The queue was full: more was offered than the MAC could send.",
  TOO_LARGE: "The packet was larger than MaxPayload.",
  NOT_A_RECEIVER: "The sender knew no protected link to the next hop.",
  NO_ACK: "No try was acknowledged.",
  LOST_ON_AIR: "Sent once and not received: a collision, interference, a weak link, --loss, or a receiver asleep.",
  NODE_FAILED: "The node that held it was switched off or ran out of energy.",
  NO_ROUTE: "The node that held it had no way to its destination, or the sink was off.",
  NOT_JOINED: "The TSCH node that held it had not joined the network, or had lost it.",
  CHANNEL_BUSY: "CSMA/CA found the channel busy too often, and gave up.",
};

// The ten nodes with the most of a measure. A click shows one on the map.
function drawWorst(section, measure, heads, cellsOf) {
  const worst = nodes.filter((node) => measure(node) > 0).sort((a, b) => measure(b) - measure(a));
  if (!worst.length) return add($(section), "p", "No packets.", {class: "note"});
  const table = add($(section), "table");
  const head = add(table, "tr");
  ["Node", ...heads].forEach((text) => add(head, "th", text));
  for (const node of worst.slice(0, 10)) {
    const row = add(table, "tr");
    add(add(row, "td"), "button", data.ids[node]).onclick = () => map.scrollIntoView(point(node) ?? true);
    cellsOf(node).forEach((text) => add(row, "td", text));
  }
  const rest = worst.slice(10);
  return rest.length && add($(section), "p", `${rest.length} more nodes have ${sum(rest.map(measure))} together.`, {class: "note"});
}

function drawProgress() {
  const {step, steps, events} = data.progress;
  if (!steps.length) return add($("progress"), "p", "No packets.", {class: "note"});
  const end = Math.max(step * steps.length, ...events.map(([time]) => time));
  const {svg, x, y} = axes("progress", [0, end], 100, "When the packet was made (s of counted traffic)", "Delivered (%)");
  steps.forEach(([offered, arrived], i) => {
    if (!offered) return;
    const box = (from, to, fill) => add(add(svg, "rect", "", {x: x(i * step), width: x(step) - x(0) - 0.5, y: y(to), height: y(from) - y(to), fill}),
      "title", `${show(i * step)} to ${show((i + 1) * step)} s: ${arrived} of ${offered}`);
    box(0, 100 * arrived / offered, "#8db8ea");
    box(100 * arrived / offered, 100, "#f09a9a");
  });
  events.forEach(([time, node, isOn], i) => {
    const name = `${data.ids[node]} ${isOn ? "on" : "off"}`;
    const line = add(svg, "line", "", {class: "event", x1: x(time), x2: x(time), y1: y(0), y2: y(100), stroke: "#1d2430", "stroke-dasharray": isOn ? "4 3" : ""});
    add(line, "title", `${name} at ${show(time)} s`);
    if (events.length <= 12) add(svg, "text", name, {x: x(time) + 3, y: y(0) - 6 - 14 * (i % 4)});
  });
  return add($("progress"), "p", "Blue packets arrived, and red ones did not. A line marks a node that was switched off, and a dashed one on.", {class: "note"});
}

function drawChannels() {
  if (!data.tries.length) return add($("channels"), "p", "No packets.", {class: "note"});
  const shareOf = ([, tries, arrived]) => 100 * (1 - arrived / (tries || 1));
  const {svg, x, y} = axes("channels", [10, 27], most(data.tries.map(shareOf)), "IEEE channel", "Frames lost (%)", [...Array(18).keys()].map((i) => i + 10));
  for (const entry of data.tries) {
    const [channel, tries, arrived] = entry;
    const height = Math.max(1.5, y(0) - y(shareOf(entry)));
    const bar = add(svg, "rect", "", {x: x(channel - 0.4), width: x(0.8) - x(0), y: y(0) - height, height, fill: BLUE});
    add(bar, "title", `channel ${channel}: ${tries - arrived} of ${tries}`);
  }
  return add($("channels"), "p", "Each try of a data frame counts, so this is the loss before retries.", {class: "note"});
}

drawProgress();
drawChannels();
if (!data.drops.length) add($("drops"), "p", "None were.", {class: "note"});
bars("drops", data.drops.map(([reason, packets]) => [reason, packets, REASONS[reason]]), "");
drawWorst("places", MEASURES.lost.of, ["Lost", "Causes", "Longest queue"],
  (node) => [MEASURES.lost.of(node), causesAt(node), MEASURES.queue.of(node)]);
drawWorst("relays", MEASURES.load.of, ["Packets sent", "Longest queue", "Next hop"],
  (node) => [MEASURES.load.of(node), MEASURES.queue.of(node), data.ids[nextHop(node)] ?? "none"]);

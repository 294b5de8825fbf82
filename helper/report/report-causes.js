// SPDX-License-Identifier: GPL-2.0-only
// Why and where packets were lost, and who carries them. It follows report-charts.js in one script.

const REASONS = {
  QUEUE_FULL: "The queue was full: more was offered than the MAC could send. Try a longer --interval.",
  TOO_LARGE: "The packet was larger than MaxPayload.",
  NOT_A_RECEIVER: "The sender knew no protected link to the next hop.",
  NO_ACK: "No try was acknowledged.",
  LOST_ON_AIR: "Sent once and not received: a collision, interference, a weak link, --loss, or a receiver asleep.",
  NODE_FAILED: "The node that held it was switched off or ran out of energy.",
  NO_ROUTE: "The node that held it had no way to the sink, or the sink was off.",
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

if (!data.drops.length) add($("drops"), "p", "None were.", {class: "note"});
bars("drops", data.drops.map(([reason, packets]) => [reason, packets, REASONS[reason]]), "");
drawWorst("places", MEASURES.lost.of, ["Lost", "Causes", "Longest queue"],
  (node) => [MEASURES.lost.of(node), causesAt(node), MEASURES.queue.of(node)]);
drawWorst("relays", MEASURES.load.of, ["Packets sent", "Longest queue", "Next hop"],
  (node) => [MEASURES.load.of(node), MEASURES.queue.of(node), data.ids[nextHop(node)] ?? "none"]);

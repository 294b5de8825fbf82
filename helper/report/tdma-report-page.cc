// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-report-page.h"

#include "tdma-cell-check.h"
#include "tdma-diagnosis.h"
#include "tdma-output-folder.h"
#include "tdma-page-data.h"

#include <boost/algorithm/string/replace.hpp>

#include <cmath>
#include <sstream>
#include <utility>

namespace ns3::tdma
{
namespace
{

using JsonArray = boost::json::array;
using JsonObject = boost::json::object;

const char* const PAGE =
#include "ns3/tdma-report.html.inc"
    ;
const char* const SCRIPT =
#include "ns3/tdma-report.js.inc"
    ;
const char* const CHARTS =
#include "ns3/tdma-report-charts.js.inc"
    ;
const char* const CAUSES =
#include "ns3/tdma-report-causes.js.inc"
    ;

Json
DescribeGraph(const TdmaGraph& graph)
{
    return List(graph, [](const auto& row) { return List(row); });
}

Json
DescribeTopology(const Recorder::Topology& topology)
{
    JsonObject json;
    json["places"] = List(topology.places, [](const TdmaPlace& place) {
        return JsonArray{place.position.x, place.position.y, place.position.z};
    });
    json["on"] = List(topology.isOn, [](bool isOn) { return isOn ? 1 : 0; });
    json["audible"] = DescribeGraph(topology.audible);
    json["receivers"] = DescribeGraph(topology.receivers);
    return json;
}

Json
DescribePairs(const std::vector<std::pair<uint32_t, uint32_t>>& pairs)
{
    return List(pairs, [](auto pair) {
        return std::to_string(pair.first) + " " + std::to_string(pair.second);
    });
}

/// Each round has only the slots that have changed, as pairs of node and slot.
Json
DescribeRounds(const Recorder& recorder)
{
    std::vector<uint16_t> slots(recorder.GetTopology().places.size());
    return List(recorder.GetRounds(), [&](const Recorder::Round& round) {
        std::vector<size_t> changes;
        for (size_t i = 0; i < slots.size(); i++)
        {
            if (std::exchange(slots[i], round.schedule[i].slot) != round.schedule[i].slot)
            {
                changes.insert(changes.end(), {i, slots[i]});
            }
        }
        JsonObject json;
        json["time"] = round.end.GetSeconds();
        json["changes"] = List(changes);
        json["marginal"] = DescribePairs(round.marginal);
        return json;
    });
}

/// For each source: sent, delivered, and the sum of the delays. Then all delays by millisecond.
Json
DescribeTraffic(const Conditions& conditions, const Network& network, const TdmaFlows& flows)
{
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    // The last is for sources outside the network, which the page has no place for.
    std::vector<std::array<double, 3>> sources(network.devices.GetN() + 1);
    std::map<uint64_t, uint64_t> delays;
    for (const auto& [id, stats] : flows)
    {
        if (std::optional<uint64_t> sent = CountSent(conditions, id, stats))
        {
            auto& sums = sources[FindServed(network, indices, id).value_or(sources.size() - 1)];
            sums[0] += static_cast<double>(*sent);
            sums[1] += static_cast<double>(stats.rxPackets);
            sums[2] += stats.delaySum.GetSeconds() * conditions.timeScale;
            for (auto [bin, count] : stats.delayHistogram)
            {
                delays[static_cast<uint64_t>((static_cast<double>(bin) + 0.5) *
                                             conditions.timeScale)] += count;
            }
        }
    }
    sources.pop_back();
    JsonObject json;
    json["sources"] = List(sources, [](const auto& sums) { return List(sums); });
    json["delays"] = List(delays, [](const auto& bin) { return JsonArray{bin.first, bin.second}; });
    return json;
}

Json
DescribeDrops(const std::map<TdmaDropReason, uint64_t>& drops)
{
    return List(drops, [](const auto& drop) {
        std::ostringstream reason;
        reason << drop.first;
        return JsonArray{reason.str(), drop.second};
    });
}

/// For each node: its next hop or -1, the packets that it sent, its longest queue, and its losses.
Json
DescribeCarried(const Conditions& conditions, const Network& network, const Measurement& run)
{
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    auto losses = run.GetTally(conditions.scope).losses;
    // Beside end-to-end flows, the broadcasts are those of the routing or of IP.
    bool isRouted = conditions.scope == TdmaFlowId::END_TO_END;
    // A script's last packet may be one of neighbour discovery, so its tree says more.
    bool showsTree = conditions.isScript && conditions.collects && network.hasTree;
    std::vector<uint32_t> parents = network.GetRoutes();
    JsonArray carried(network.devices.GetN());
    for (auto [address, index] : indices)
    {
        const NodeLog::Node& node = run.nodeLog.GetNodes()[index];
        auto hop = node.nextHop && isRouted ? indices.find(*node.nextHop) : indices.end();
        uint32_t next = showsTree ? parents[index] : hop == indices.end() ? index : hop->second;
        carried[index] = JsonArray{next == index ? -1 : int64_t{next},
                                   isRouted ? node.sentUnicast : node.sent,
                                   node.peakQueue,
                                   DescribeDrops(losses[address])};
    }
    return carried;
}

/// The nodes in each state, at even steps from power-on to the end of the set-up.
Json
DescribeTimeline(const Conditions& conditions, const Network& network, const Measurement& run)
{
    constexpr int64_t STEPS = 200;
    const auto& transitions = run.recorder.GetTransitions();
    if (transitions.empty() || transitions.back().time.IsZero())
    {
        return nullptr;
    }
    Time end = run.GetReadyTime().value_or(transitions.back().time);
    std::map<TdmaState, double> counts{{TdmaState::OFF, network.devices.GetN()}};
    std::vector<std::vector<double>> steps;
    auto next = transitions.begin();
    for (int64_t step = 0; step <= STEPS; step++)
    {
        for (; next != transitions.end() && next->time * STEPS <= end * step; ++next)
        {
            counts[next->from]--;
            counts[next->to]++;
        }
        steps.push_back({counts[TdmaState::READY],
                         counts[TdmaState::REDUCTION],
                         counts[TdmaState::SCHEDULING],
                         counts[TdmaState::DISCOVERY],
                         counts[TdmaState::FAILED]});
    }
    JsonObject json;
    json["end"] = end.GetSeconds() * conditions.timeScale;
    json["steps"] = List(steps, [](const auto& step) { return List(step); });
    return json;
}

/// Delivery over time, and the nodes that were switched meanwhile.
Json
DescribeProgress(const Conditions& conditions, const Measurement& run)
{
    const ProgressLog& log = run.GetTally(conditions.scope).progress;
    Time start = run.GetWindowStart().value_or(Time::Max());
    JsonObject json;
    json["step"] = log.GetStepLength().GetSeconds() * conditions.timeScale;
    json["steps"] = List(log.GetSteps(), [](const ProgressLog::Step& step) {
        return JsonArray{step.offered, step.arrived};
    });
    JsonArray& events = json["events"].emplace_array();
    for (const NodeLog::Switch& event : run.nodeLog.GetSwitches())
    {
        if (event.time >= start)
        {
            events.push_back(JsonArray{(event.time - start).GetSeconds(), event.node, event.isOn});
        }
    }
    return json;
}

Json
DescribeCells(const Network& network)
{
    std::vector<PlacedCell> cells = GetAllCells(network);
    // A cell that is used in only some frames is drawn like the others.
    uint16_t frame = FindCellFrame(cells);
    return List(cells, [=](const PlacedCell& placed) {
        return JsonArray{placed.sender, placed.cell.slot, placed.cell.channel, frame};
    });
}

Json
DescribeEnergy(const NodeEnergy& node)
{
    return List(node.millijoules, [](const auto& states) {
        return List(states, [](double mj) { return std::round(mj * 1000) / 1000; });
    });
}

} // namespace

void
WriteReport(const std::string& filename,
            const Conditions& conditions,
            const Network& network,
            const Measurement& run,
            const TdmaSummary& summary)
{
    const Recorder::Topology& start = run.recorder.GetTopology();
    JsonObject data;
    data["summary"] = summary.text;
    data["failure"] = summary.failure;
    data["scheduler"] = conditions.scheduler;
    data["ids"] = List(network.GetIds());
    data["start"] = DescribeTopology(start);
    data["end"] = conditions.isDynamic
                      ? DescribeTopology(
                            {network.places, network.isOn, network.audible, network.receivers, {}})
                      : Json();
    data["rounds"] = conditions.traits.hasSetUp && conditions.HasRounds()
                         ? DescribeRounds(run.recorder)
                         : Json(JsonArray());
    data["final"] = List(TdmaGetSchedule(network.devices), [](TdmaAssignment node) {
        return JsonArray{node.slot, node.frame};
    });
    data["marginal"] = DescribePairs(summary.marginal);
    data["lowerBound"] =
        conditions.isDynamic ? TdmaLargestClique(start.conflictGraph) : summary.lowerBound;
    data["traffic"] = DescribeTraffic(conditions, network, run.GetFlows());
    data["drops"] = DescribeDrops(summary.drops);
    data["carried"] = DescribeCarried(conditions, network, run);
    data["timeline"] = DescribeTimeline(conditions, network, run);
    data["cells"] = conditions.traits.hasCells ? DescribeCells(network) : Json();
    data["progress"] = DescribeProgress(conditions, run);
    data["tries"] = List(GetTries(conditions, run), [](const auto& channel) {
        return JsonArray{channel.first, channel.second.offered, channel.second.arrived};
    });
    data["channels"] = List(conditions.channels);
    data["isTsch"] = conditions.traits.joins;
    data["energy"] = List(run.GetEnergy(), DescribeEnergy);
    std::string page = boost::replace_first_copy(std::string(PAGE),
                                                 "/*SCRIPT*/",
                                                 std::string(SCRIPT) + CHARTS + CAUSES);
    WriteFile(filename, FillPage(page, std::move(data)));
}

} // namespace ns3::tdma

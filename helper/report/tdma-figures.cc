// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-figures.h"

#include "tdma-cell-check.h"
#include "tdma-diagnosis.h"
#include "tdma-printout.h"
#include "tdma-summary-columns.h"

#include "ns3/tdma-device-view.h"

#include <bitset>
#include <numeric>
#include <sstream>

namespace ns3::tdma
{
namespace
{

/// The pairs in conflict that both win one of the first slots.
void
FindDoubleWins(const Network& network, TdmaSummary& summary)
{
    constexpr size_t SLOTS = 8192;
    std::vector<std::bitset<SLOTS>> wins(network.devices.GetN());
    for (uint32_t a = 0; a < wins.size(); a++)
    {
        const Ptr<TdmaMac>& mac = network.macs[a];
        for (size_t slot = 0; slot < SLOTS; slot++)
        {
            wins[a][slot] = mac->WinsSlot(slot);
        }
        for (uint32_t b : network.conflictGraph[a])
        {
            if (b < a && (wins[a] & wins[b]).any())
            {
                summary.conflicts.emplace_back(b, a);
            }
        }
    }
}

/// From simulated times to those at the --bitrate. The energy has been scaled already.
void
Rescale(double scale, TdmaSummary& summary)
{
    for (double* seconds :
         {&summary.discoveryS, &summary.phase1S, &summary.phase2S, &summary.windowS})
    {
        *seconds *= scale;
    }
    for (auto* time : {&summary.slotUs,
                       &summary.readyS,
                       &summary.joinedS,
                       &summary.meanDelayS,
                       &summary.p99DelayS})
    {
        *time = *time ? std::optional(**time * scale) : std::nullopt;
    }
    if (summary.throughputPerS)
    {
        *summary.throughputPerS /= scale;
    }
    if (summary.overload)
    {
        summary.overload->neededPerS /= scale;
        summary.overload->givenPerS /= scale;
        summary.overload->fittingIntervalS *= scale;
    }
}

void
SummarizeSchedule(const Conditions& conditions, const Network& network, TdmaSummary& summary)
{
    TdmaSchedule schedule = TdmaGetSchedule(network.devices);
    summary.slots = TdmaHighestSlot(schedule);
    summary.lowerBound = TdmaLargestClique(network.conflictGraph);
    Verdict verdict = Judge(network, schedule);
    summary.conflicts = verdict.conflicts;
    summary.marginal = verdict.marginal;
    summary.unscheduled = verdict.unscheduled;
    summary.unrouted = verdict.unrouted;
    FindCellConflicts(network, summary.conflicts, summary.marginal);
    if (conditions.traits.hasSetUp && !conditions.traits.ownsSlots)
    {
        FindDoubleWins(network, summary);
    }
    for (auto* pairs : {&summary.conflicts, &summary.marginal})
    {
        std::sort(pairs->begin(), pairs->end());
        pairs->erase(std::unique(pairs->begin(), pairs->end()), pairs->end());
    }
    std::vector<PlacedCell> cells = GetCells(network);
    summary.cells = cells.size();
    summary.cellFrame = FindCellFrame(cells);
    for (uint32_t i = 0; i < schedule.size() && network.macs[i]; i++)
    {
        summary.initialSlots =
            std::max<uint32_t>(summary.initialSlots, network.macs[i]->GetInitialSlots());
        summary.slotUs = network.macs[i]->GetSlotDuration().GetMicroSeconds();
        summary.frame = std::max<uint32_t>(summary.frame, schedule[i].frame);
    }
}

void
SummarizeUpkeep(const Conditions& conditions,
                const Network& network,
                const Measurement& run,
                TdmaSummary& summary)
{
    const RepairLog& repairs = run.repairs;
    summary.off = static_cast<size_t>(std::count(network.isOn.begin(), network.isOn.end(), false));
    for (uint32_t i = 0; i < network.devices.GetN() && conditions.hasUpkeep; i++)
    {
        summary.upkeepShare += network.macs[i]->GetUpkeepShare() / network.devices.GetN();
    }
    summary.upkeepFramesPerNode =
        static_cast<double>(run.recorder.GetUpkeepFrames()) / network.devices.GetN();
    if (conditions.isDynamic && conditions.traits.ownsSlots && !conditions.isScript &&
        run.GetReadyTime() && repairs.GetLongestRepair())
    {
        summary.repairS = repairs.GetLongestRepair()->GetSeconds();
    }
    for (const auto& spell : repairs.GetSpells())
    {
        summary.repairLost += spell.lost;
    }
    summary.slotChanges =
        std::accumulate(repairs.GetMoves().begin(), repairs.GetMoves().end(), uint64_t{0});
    summary.maxSkewUs = repairs.GetMaxSkewUs();
}

/// For each node, the first of its component.
std::vector<uint32_t>
FindComponents(const Network& network)
{
    return TdmaFindRoots(TdmaShortestHopTree(network.links, 0));
}

void
SummarizeComponents(const Network& network, TdmaSummary& summary)
{
    std::vector<uint32_t> roots = TdmaFindRoots(TdmaShortestHopTree(network.links, network.sinks));
    std::vector<uint32_t> components = FindComponents(network);
    for (uint32_t i = 0; i < roots.size(); i++)
    {
        summary.components += network.isOn[i] && components[i] == i ? 1 : 0;
        summary.cutOff +=
            network.isOn[i] && !(network.sinks.empty() ? roots[i] == 0 : network.IsSink(roots[i]))
                ? 1
                : 0;
    }
}

/// The least delivery of any source, and the sources that get under half though the links allow
/// more.
void
SummarizeSources(const Conditions& conditions,
                 const Network& network,
                 const Measurement& run,
                 TdmaSummary& summary)
{
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    std::vector<uint32_t> components = FindComponents(network);
    // Sinks are joined by wire.
    auto reachesSink = [&](uint32_t node) {
        return std::any_of(network.sinks.begin(), network.sinks.end(), [&](uint32_t sink) {
            return network.isOn[sink] && components[sink] == components[node];
        });
    };
    auto areConnected = [&](uint32_t a, uint32_t b) {
        return components[a] == components[b] ||
               ((network.IsSink(a) || reachesSink(a)) && (network.IsSink(b) || reachesSink(b)) &&
                network.IsAnySinkOn());
    };
    std::vector<TdmaFlowMonitorHelper::Offer> sources(components.size());
    std::vector<bool> isConnected(components.size());
    for (auto [source, count] : run.withheld)
    {
        sources[indices.at(source)].offered += count;
    }
    for (const auto& [id, stats] : run.GetFlows())
    {
        std::optional<uint32_t> node = FindServed(network, indices, id);
        if (id.scope != conditions.scope || !node)
        {
            continue;
        }
        auto from = indices.find(id.source);
        auto to = indices.find(id.destination);
        bool counts = !conditions.collects || network.IsSink(to->second);
        sources[*node].offered += stats.txPackets;
        sources[*node].arrived += counts ? stats.rxPackets : 0;
        isConnected[*node] =
            isConnected[*node] || (counts && (from == indices.end() || to == indices.end()
                                                  ? reachesSink(*node)
                                                  : areConnected(from->second, to->second)));
    }
    for (uint32_t i = 0; i < sources.size(); i++)
    {
        if (sources[i].offered == 0)
        {
            continue;
        }
        double share =
            static_cast<double>(sources[i].arrived) / static_cast<double>(sources[i].offered);
        summary.worstSourceDelivery = std::min(summary.worstSourceDelivery.value_or(share), share);
        if (share < 0.5 && network.isOn[i] && isConnected[i])
        {
            summary.starved.push_back(i);
        }
    }
}

/// The duty cycle and the power, over the time for which nodes were on within the window.
void
SummarizePower(const Network& network, const Measurement& run, TdmaSummary& summary)
{
    double seconds = 0;
    double awakeS = 0;
    double millijoules = 0;
    for (size_t i = 0; i < run.GetEnergyBefore().size(); i++)
    {
        const NodeEnergy& before = run.GetEnergyBefore()[i];
        const NodeEnergy& after = run.GetEnergy()[i];
        double ownS = 0;
        double ownMj = 0;
        for (size_t period = 0; period < after.seconds.size(); period++)
        {
            for (size_t state = 0; state < after.seconds[period].size(); state++)
            {
                double spentS = after.seconds[period][state] - before.seconds[period][state];
                ownS += spentS;
                awakeS += static_cast<TdmaRadioState>(state) == TdmaRadioState::OFF ? 0 : spentS;
                ownMj += after.millijoules[period][state] - before.millijoules[period][state];
            }
        }
        seconds += ownS;
        millijoules += ownMj;
        if (ownS > 0 && !network.IsSink(static_cast<uint32_t>(i)))
        {
            summary.maxPowerMw = std::max(summary.maxPowerMw.value_or(0), ownMj / ownS);
        }
    }
    if (seconds > 0)
    {
        summary.dutyCycle = awakeS / seconds;
        summary.powerMw = millijoules / seconds;
    }
}

void
SummarizeTraffic(const Conditions& conditions,
                 const Network& network,
                 const Measurement& run,
                 TdmaSummary& summary)
{
    std::set<Mac16Address> sinks;
    for (uint32_t sink : network.sinks)
    {
        sinks.insert(TdmaDeviceView::Get(network.devices.Get(sink))->GetAddress());
    }
    uint64_t atSink = 0;
    for (auto [source, count] : run.withheld)
    {
        summary.offered += count;
    }
    double delaySumS = 0;
    for (const auto& [id, stats] : run.GetFlows())
    {
        std::optional<uint64_t> sent = CountSent(conditions, id, stats);
        if (!sent)
        {
            continue;
        }
        summary.offered += stats.txPackets;
        summary.sent += *sent;
        summary.delivered += stats.rxPackets;
        atSink += sinks.count(id.destination) > 0 ? stats.rxPackets : 0;
        delaySumS += stats.delaySum.GetSeconds();
        for (const auto& [reason, drops] : stats.drops)
        {
            summary.drops[reason] += drops.packets;
        }
    }
    summary.arrived = summary.delivered;
    if (conditions.collects)
    {
        summary.atSink = summary.arrived = atSink;
    }
    else if (conditions.isDynamic && conditions.scope == TdmaFlowId::ONE_HOP &&
             !conditions.isScript)
    {
        summary.offered = run.monitor.GetOffer().offered;
        summary.arrived = run.monitor.GetOffer().arrived;
    }
    summary.windowS = run.GetWindow().GetSeconds();
    if (summary.offered > 0)
    {
        auto arrived = static_cast<double>(summary.arrived);
        summary.deliveryOfOffered = arrived / static_cast<double>(summary.offered);
        summary.throughputPerS = arrived / summary.windowS;
        // Cells follow the traffic, so too few at one moment are no sign of overload.
        if (conditions.findOverload &&
            (!conditions.traits.hasCells || summary.arrived < summary.offered))
        {
            summary.overload = conditions.findOverload();
        }
    }
    summary.p99DelayS = run.GetTally(conditions.scope).delays.GetQuantileS(0.99);
    if (summary.sent > 0)
    {
        summary.delivery =
            static_cast<double>(summary.delivered) / static_cast<double>(summary.sent);
    }
    if (summary.delivered > 0)
    {
        summary.meanDelayS = delaySumS / static_cast<double>(summary.delivered);
    }
}

} // namespace

std::optional<uint64_t>
CountSent(const Conditions& conditions, const TdmaFlowId& id, const TdmaFlowStats& stats)
{
    if (id.scope != conditions.scope)
    {
        return std::nullopt;
    }
    return id.scope == TdmaFlowId::END_TO_END ? stats.txPackets : stats.airPackets;
}

std::optional<uint32_t>
FindServed(const Network& network,
           const std::map<Mac16Address, uint32_t>& indices,
           const TdmaFlowId& id)
{
    auto source = indices.find(id.source);
    auto destination = indices.find(id.destination);
    bool isFromSink = id.scope == TdmaFlowId::END_TO_END &&
                      (source == indices.end() || network.IsSink(source->second));
    auto served = isFromSink && destination != indices.end() ? destination : source;
    return served == indices.end() ? std::nullopt : std::optional(served->second);
}

TdmaSummary
Summarize(const Conditions& conditions, const Network& network, const Measurement& run)
{
    TdmaSummary summary;
    SummarizeSchedule(conditions, network, summary);
    SummarizeComponents(network, summary);
    SummarizeTraffic(conditions, network, run, summary);
    SummarizeSources(conditions, network, run, summary);
    SummarizePower(network, run, summary);
    SummarizeUpkeep(conditions, network, run, summary);
    const Recorder& recorder = run.recorder;
    summary.discoveryS = recorder.GetLongestStay(TdmaState::DISCOVERY).GetSeconds();
    summary.phase1S = recorder.GetLongestStay(TdmaState::SCHEDULING).GetSeconds();
    summary.phase2S = recorder.GetLongestStay(TdmaState::REDUCTION).GetSeconds();
    summary.rounds = recorder.GetLatestRound();
    if (run.GetReadyTime())
    {
        summary.readyS = run.GetReadyTime()->GetSeconds();
    }
    if (auto joined = conditions.traits.joins ? run.GetJoinedTime() : run.GetReadyTime())
    {
        summary.joinedS = joined->GetSeconds();
    }
    summary.controlFramesPerNode =
        static_cast<double>(recorder.GetControlFrames() + network.GetRoutingMessages()) /
        network.devices.GetN();
    summary.phase1FramesPerNode =
        static_cast<double>(recorder.GetPhase1Frames()) / network.devices.GetN();
    for (const auto& node : run.GetEnergy())
    {
        auto share = [&](const auto& mj) {
            return std::accumulate(mj.begin(), mj.end(), 0.0) / network.devices.GetN();
        };
        summary.setUpEnergyMjPerNode += share(node.millijoules[0]);
        summary.energyMjPerNode += share(node.millijoules[0]) + share(node.millijoules[1]);
        summary.depleted += node.isDepleted ? 1 : 0;
    }
    Rescale(conditions.timeScale, summary);
    summary.loss = ExplainLoss(conditions, network, run, summary);
    std::ostringstream text;
    Print(text, conditions, network, summary);
    summary.text = text.str();
    summary.failure = ExplainFailure(conditions, network, summary);
    summary.columns = ListColumns(conditions, network, summary);
    return summary;
}

} // namespace ns3::tdma

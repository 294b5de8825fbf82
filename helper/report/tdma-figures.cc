// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-figures.h"

#include "tdma-cell-check.h"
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
    summary.cellFrame = cells.empty() ? 0 : cells[0].cell.frame;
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

void
SummarizeComponents(const Network& network, TdmaSummary& summary)
{
    std::vector<uint32_t> parents = TdmaShortestHopTree(network.links, network.sink);
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        uint32_t root = i;
        while (parents[root] != root)
        {
            root = parents[root];
        }
        summary.components += network.isOn[i] && root == i ? 1 : 0;
        summary.cutOff += network.isOn[i] && root != network.sink ? 1 : 0;
    }
}

/// The duty cycle and the power, over the time for which nodes were on within the window.
void
SummarizePower(const Measurement& run, TdmaSummary& summary)
{
    double seconds = 0;
    double awakeS = 0;
    double millijoules = 0;
    for (size_t i = 0; i < run.GetEnergyBefore().size(); i++)
    {
        const NodeEnergy& before = run.GetEnergyBefore()[i];
        const NodeEnergy& after = run.GetEnergy()[i];
        for (size_t period = 0; period < after.seconds.size(); period++)
        {
            for (size_t state = 0; state < after.seconds[period].size(); state++)
            {
                double spentS = after.seconds[period][state] - before.seconds[period][state];
                seconds += spentS;
                awakeS += static_cast<TdmaRadioState>(state) == TdmaRadioState::OFF ? 0 : spentS;
                millijoules += after.millijoules[period][state] - before.millijoules[period][state];
            }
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
    Mac16Address sink = TdmaDeviceView::Get(network.devices.Get(network.sink))->GetAddress();
    uint64_t atSink = 0;
    summary.offered = run.withheld;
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
        atSink += id.destination == sink ? stats.rxPackets : 0;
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

TdmaSummary
Summarize(const Conditions& conditions, const Network& network, const Measurement& run)
{
    TdmaSummary summary;
    SummarizeSchedule(conditions, network, summary);
    SummarizeComponents(network, summary);
    SummarizeTraffic(conditions, network, run, summary);
    SummarizePower(run, summary);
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
    std::ostringstream text;
    Print(text, conditions, network, summary);
    summary.text = text.str();
    summary.failure = ExplainFailure(conditions, network, summary);
    summary.columns = ListColumns(conditions, network, summary);
    return summary;
}

} // namespace ns3::tdma

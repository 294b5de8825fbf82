// SPDX-License-Identifier: GPL-2.0-only
#include "summary.h"

#include "ns3/tdma-helper.h"

#include <iomanip>
#include <numeric>
#include <sstream>

namespace ns3::sim
{
namespace
{

constexpr size_t MAX_NAMED = 5;

void
SummarizeSchedule(const Options& options, const Network& network, Summary& summary)
{
    TdmaSchedule schedule = TdmaGetSchedule(network.devices);
    summary.slots = TdmaHighestSlot(schedule);
    summary.lowerBound = TdmaLargestClique(network.conflictGraph);
    Verdict verdict = Judge(network, schedule);
    summary.conflicts = verdict.conflicts;
    summary.unscheduled = verdict.unscheduled;
    for (uint32_t i = 0; i < schedule.size() && options.scheduler != "csma"; i++)
    {
        summary.initialSlots =
            std::max<uint32_t>(summary.initialSlots,
                               TdmaHelper::GetMac(network.devices.Get(i))->GetInitialSlots());
        summary.frame = std::max<uint32_t>(summary.frame, schedule[i].frame);
    }
}

void
SummarizeUpkeep(const Options& options, const Network& network, const Run& run, Summary& summary)
{
    const RepairLog& repairs = run.GetRepairs();
    summary.off = static_cast<size_t>(std::count(network.isOn.begin(), network.isOn.end(), false));
    for (uint32_t i = 0; i < network.devices.GetN() && options.hasUpkeep; i++)
    {
        summary.upkeepShare +=
            TdmaHelper::GetMac(network.devices.Get(i))->GetUpkeepShare() / network.devices.GetN();
    }
    summary.upkeepFramesPerNode =
        static_cast<double>(run.GetRecorder().GetUpkeepFrames()) / network.nodes.GetN();
    if (options.IsDynamic() && options.scheduler != "csma" && run.GetReadyTime() &&
        repairs.GetLongestRepair())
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
SummarizeTraffic(const Options& options, const TdmaFlows& flows, Summary& summary)
{
    double delaySumS = 0;
    for (const auto& [id, stats] : flows)
    {
        std::optional<uint64_t> sent = CountSent(options, id, stats);
        if (!sent)
        {
            continue;
        }
        summary.offered += stats.txPackets;
        summary.sent += *sent;
        summary.delivered += stats.rxPackets;
        delaySumS += stats.delaySum.GetSeconds();
        for (const auto& [reason, drops] : stats.drops)
        {
            summary.drops[reason] += drops.packets;
        }
    }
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

template <typename Item, typename Describe>
void
List(std::ostream& os, const std::vector<Item>& items, Describe describe)
{
    for (size_t i = 0; i < std::min(items.size(), MAX_NAMED); i++)
    {
        os << (i == 0 ? " (" : ", ") << describe(items[i]);
    }
    os << (items.size() > MAX_NAMED ? ", ...)" : ")");
}

} // namespace

std::optional<uint64_t>
CountSent(const Options& options, const TdmaFlowId& id, const TdmaFlowStats& stats)
{
    bool isEndToEnd = options.traffic == "convergecast";
    if ((id.scope == TdmaFlowId::END_TO_END) != isEndToEnd)
    {
        return std::nullopt;
    }
    return isEndToEnd ? stats.txPackets : stats.airPackets;
}

Summary
Summarize(const Options& options, const Network& network, const Run& run)
{
    Summary summary;
    SummarizeSchedule(options, network, summary);
    SummarizeTraffic(options, run.GetFlows(), summary);
    SummarizeUpkeep(options, network, run, summary);
    const Recorder& recorder = run.GetRecorder();
    summary.discoveryS = recorder.GetLongestStay(TdmaState::DISCOVERY).GetSeconds();
    summary.phase1S = recorder.GetLongestStay(TdmaState::SCHEDULING).GetSeconds();
    summary.phase2S = recorder.GetLongestStay(TdmaState::REDUCTION).GetSeconds();
    summary.rounds = recorder.GetLatestRound();
    if (run.GetReadyTime())
    {
        summary.readyS = run.GetReadyTime()->GetSeconds();
    }
    summary.controlFramesPerNode =
        static_cast<double>(recorder.GetControlFrames()) / network.nodes.GetN();
    summary.phase1FramesPerNode =
        static_cast<double>(recorder.GetPhase1Frames()) / network.nodes.GetN();
    for (const auto& node : run.GetEnergy())
    {
        auto share = [&](const auto& mj) {
            return std::accumulate(mj.begin(), mj.end(), 0.0) / network.nodes.GetN();
        };
        summary.setUpEnergyMjPerNode += share(node.millijoules[0]);
        summary.energyMjPerNode += share(node.millijoules[0]) + share(node.millijoules[1]);
        summary.depleted += node.isDepleted ? 1 : 0;
    }
    return summary;
}

void
Print(std::ostream& os, const Options& options, const Network& network, const Summary& summary)
{
    size_t ends = 0;
    size_t components = 0;
    for (uint32_t i = 0; i < network.links.size(); i++)
    {
        ends += network.links[i].size();
        components += network.parents[i] == i && network.isOn[i];
    }
    os << std::fixed << std::setprecision(2);
    os << "Network   " << network.links.size() << " nodes, " << ends / 2 << " links, " << components
       << (components == 1 ? " component" : " components") << ", up to " << network.maxTwoHop
       << " nodes within two hops\n";
    if (options.scheduler != "csma")
    {
        os << "Schedule  " << summary.slots << " slots (lower bound " << summary.lowerBound << "), "
           << summary.conflicts.size() << " conflicts, " << summary.unscheduled.size()
           << " unscheduled\n";
    }
    if (options.HasSetUp())
    {
        os << "Set-up    ";
        if (summary.readyS)
        {
            os << "ready after " << *summary.readyS << " s: ";
        }
        os << "discovery " << summary.discoveryS << " s, phase 1 " << summary.phase1S
           << " s (S = " << summary.initialSlots << "), phase 2 " << summary.phase2S << " s ("
           << summary.rounds << " rounds)\n";
    }
    if (options.hasUpkeep)
    {
        os << "Upkeep    " << 100 * summary.upkeepShare << " % of the time, "
           << summary.upkeepFramesPerNode << " frames a node; neighbours' clocks up to "
           << summary.maxSkewUs << " us apart\n";
    }
    if (options.IsDynamic() && options.scheduler != "csma")
    {
        os << "Repair    ";
        summary.repairS ? os << "valid within " << *summary.repairS << " s of the last change"
                        : os << "not finished";
        os << ", " << summary.repairLost << " frames lost meanwhile, " << summary.slotChanges
           << " changes of slot, " << summary.off << " nodes off\n";
    }
    if (summary.delivery)
    {
        os << "Traffic   " << summary.delivered << " of " << summary.sent << " delivered ("
           << 100 * *summary.delivery << " %)";
        if (summary.meanDelayS)
        {
            os << ", mean delay " << 1000 * *summary.meanDelayS << " ms";
        }
        os << "\n";
    }
    for (const auto& [reason, packets] : summary.drops)
    {
        os << "Dropped   " << packets << " " << reason << "\n";
    }
    os << "Per node  " << summary.controlFramesPerNode << " control frames, "
       << summary.energyMjPerNode << " mJ\n";
    if (summary.depleted > 0)
    {
        os << "Batteries " << summary.depleted << " ran out\n";
    }
}

std::string
ExplainFailure(const Options& options, const Network& network, const Summary& summary)
{
    std::ostringstream cause;
    if (!summary.unscheduled.empty())
    {
        cause << summary.unscheduled.size() << " nodes are unscheduled";
        List(cause, summary.unscheduled, [&](uint32_t node) { return network.places[node].id; });
        if (summary.depleted > 0)
        {
            cause << ": batteries ran out during the set-up";
        }
        else if (!summary.readyS)
        {
            cause << ": the set-up made no progress for " << options.timeout << " s (--timeout)";
        }
    }
    if (!summary.conflicts.empty())
    {
        cause << (summary.unscheduled.empty() ? "" : "; ") << summary.conflicts.size()
              << " pairs of nodes conflict";
        List(cause, summary.conflicts, [&](const auto& pair) {
            return network.places[pair.first].id + " with " + network.places[pair.second].id;
        });
        if (!options.IsDynamic() && !options.IsPreset() &&
            TdmaGetReceivers(network.devices) != network.receivers)
        {
            cause << ": discovery missed some links";
        }
    }
    if (cause.tellp() > 0 && options.IsDynamic() && summary.readyS)
    {
        cause << (options.hasUpkeep
                      ? ": the run ended during a repair (see --settle)"
                      : ": the network has changed, and nothing repairs this schedule");
    }
    return cause.str();
}

} // namespace ns3::sim

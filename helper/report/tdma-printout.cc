// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-printout.h"

#include "tdma-diagnosis.h"
#include "tdma-words.h"

#include "ns3/tdma-schedule-analysis.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3::tdma
{
namespace
{

void
PrintTraffic(std::ostream& os,
             const Conditions& conditions,
             const Network& network,
             const TdmaSummary& summary)
{
    bool collects = conditions.collects;
    if (conditions.warmUpS > 0)
    {
        os << "Warm-up   " << conditions.warmUpS * conditions.timeScale
           << " s of traffic, not counted\n";
    }
    os << "Traffic   ";
    if (!summary.deliveryOfOffered)
    {
        os << (summary.readyS || conditions.isScript
                   ? "no packet was offered"
                   : "none, since the network never became ready");
    }
    else
    {
        // Rounded down, so that 100 % means all.
        os << summary.arrived << " of " << summary.offered << " offered "
           << (!conditions.outcome.empty() ? conditions.outcome
               : collects                  ? "reached the sink"
                                           : "were delivered")
           << " (" << std::floor(1e4 * *summary.deliveryOfOffered + 1e-9) / 100 << " %)";
    }
    if ((collects || conditions.goesDown) && summary.cutOff > 0)
    {
        os << "; " << summary.cutOff << (summary.cutOff == 1 ? " node" : " nodes")
           << (collects ? " cannot reach it" : " cannot reach the sink")
           << (network.IsAnySinkOn() ? "" : ", since it is off");
    }
    os << "\n";
    if (collects && summary.delivered > summary.atSink)
    {
        os << "          " << summary.delivered - *summary.atSink
           << " ended at the roots of other components\n";
    }
    if (summary.meanDelayS)
    {
        os << "Delay     mean " << 1000 * *summary.meanDelayS << " ms, 99 % within "
           << 1000 * *summary.p99DelayS << " ms\n";
    }
    for (const auto& [reason, packets] : summary.drops)
    {
        os << "Dropped   " << packets << " " << reason << "\n";
    }
    if (conditions.missesBroadcasts)
    {
        os << "          Broadcasts are left out: on this channel, TdmaHelper::SetReceivers must "
              "say whom they are for\n";
    }
    uint64_t known = summary.delivered;
    for (const auto& [reason, packets] : summary.drops)
    {
        known += packets;
    }
    if (conditions.isScript && known < summary.offered)
    {
        os << "Missing   " << summary.offered - known
           << " still under way, or dropped above the MAC, as by neighbour discovery\n";
    }
    else if (conditions.scope == TdmaFlowId::END_TO_END && known < summary.sent)
    {
        os << "Missing   " << summary.sent - known
           << " still queued when the wait for them ended\n";
    }
    if (!summary.loss.empty())
    {
        os << "Loss      " << summary.loss << "\n";
    }
    if (!summary.starved.empty())
    {
        os << "Starved   " << summary.starved.size()
           << (summary.starved.size() == 1 ? " node " : " nodes ")
           << ListFew(network, summary.starved)
           << " with under half of the packets, though on and connected\n";
    }
    if (summary.overload)
    {
        os << "Overload  node " << network.places[summary.overload->node].id << " must send "
           << summary.overload->neededPerS << " frames a second, and the schedule gives it "
           << summary.overload->givenPerS << "; --interval=" << std::defaultfloat
           << std::setprecision(6) << summary.overload->fittingIntervalS << std::fixed
           << std::setprecision(2) << " would fit\n";
    }
}

/// Why nodes have no cells towards the sink.
std::string
ExplainUnrouted(const Conditions& conditions, const Network& network, const TdmaSummary& summary)
{
    if (std::find_first_of(summary.unrouted.begin(),
                           summary.unrouted.end(),
                           conditions.deaf.begin(),
                           conditions.deaf.end()) != summary.unrouted.end())
    {
        return ExplainDeafness(conditions);
    }
    if (conditions.hasWifi)
    {
        return "interference may spoil the handshake for their cells; leave out the jammed "
               "channels with --hopping";
    }
    return std::string("their links are too weak, or the network is too large or too dense for its "
                       "slotframe of cells (raise ") +
           (network.macs[0]->GetChannelCount() < TDMA_MAX_CHANNELS && !conditions.hasListedLinks
                ? "--rf-channels or "
                : "") +
           "ns3::TdmaMac::CellFrame)";
}

} // namespace

void
Print(std::ostream& os,
      const Conditions& conditions,
      const Network& network,
      const TdmaSummary& summary)
{
    size_t ends = 0;
    for (uint32_t i = 0; i < network.links.size(); i++)
    {
        ends += network.links[i].size();
    }
    os << std::fixed << std::setprecision(2);
    os << "Network   " << network.links.size() << " nodes, " << ends / 2 << " links, "
       << summary.components << (summary.components == 1 ? " component" : " components")
       << ", up to " << network.maxTwoHop << " nodes within two hops\n";
    if (!conditions.positionColumns.empty())
    {
        os << "Columns   " << conditions.positionColumns << "\n";
    }
    if (conditions.fades)
    {
        os << "          The channel fades, so the links and conflicts are those of one draw\n";
    }
    os << "Hardware  " << conditions.hardware << ", with "
       << (conditions.captures ? "the capture receiver" : "ns-3's own receiver")
       << (conditions.isDestructive ? " and destructive collisions\n" : "\n");
    if (conditions.traits.joins)
    {
        os << "TSCH      " << conditions.scheduler << " in slots of " << *summary.slotUs / 1000
           << " ms; ";
        summary.joinedS ? os << "joined after " << *summary.joinedS << " s"
                        : os << "not all joined";
        if (summary.readyS && conditions.waitsForRoutes)
        {
            os << ", routed after " << *summary.readyS << " s";
        }
        os << "; " << summary.unscheduled.size() << " nodes out of the network at the end\n";
    }
    else if (conditions.traits.hasSetUp && !conditions.traits.ownsSlots)
    {
        os << "Schedule  an election for each slot, " << summary.conflicts.size() << " conflicts\n";
    }
    if (conditions.traits.ownsSlots)
    {
        os << "Schedule  " << summary.slots << " slots (lower bound " << summary.lowerBound << "), "
           << summary.conflicts.size() << " conflicts, " << summary.unscheduled.size()
           << " unscheduled";
        if (network.doubtDb > 0)
        {
            os << ", " << summary.marginal.size() << " marginal conflicts";
        }
        os << "\n";
    }
    if (conditions.traits.hasCells)
    {
        os << "Cells     " << summary.cells << " in a slotframe of " << summary.cellFrame
           << " slots, " << summary.unrouted.size() << " nodes without a route\n";
    }
    else if (summary.cells > 0)
    {
        os << "Cells     " << summary.cells << " given, " << summary.conflicts.size()
           << " conflicts\n";
    }
    if (conditions.traits.hasSetUp)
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
    if (conditions.hasUpkeep)
    {
        os << "Upkeep    " << 100 * summary.upkeepShare << " % of the time, "
           << summary.upkeepFramesPerNode << " frames a node";
        if (!conditions.isScript)
        {
            os << "; neighbours' clocks up to " << summary.maxSkewUs << " us apart";
        }
        os << "\n";
    }
    if (conditions.isDynamic && conditions.traits.ownsSlots && !conditions.isScript)
    {
        os << "Repair    ";
        summary.repairS ? os << "valid within " << *summary.repairS << " s of the last change"
                        : os << "not finished";
        os << ", " << summary.repairLost << " frames lost meanwhile, " << summary.slotChanges
           << " changes of slot, " << summary.off << " nodes off\n";
    }
    if (conditions.hasTraffic)
    {
        PrintTraffic(os, conditions, network, summary);
    }
    os << "Per node  " << summary.controlFramesPerNode << " control frames, "
       << summary.energyMjPerNode << " mJ";
    if (summary.powerMw)
    {
        os << (conditions.isScript ? "; in the window, " : "; once ready, ") << *summary.powerMw
           << " mW with the radio on " << 100 * *summary.dutyCycle << " % of the time";
    }
    if (summary.maxPowerMw)
    {
        os << ", and " << *summary.maxPowerMw << " mW at most";
    }
    os << "\n";
    if (summary.depleted > 0)
    {
        os << "Batteries " << summary.depleted << " ran out\n";
    }
}

std::string
ExplainFailure(const Conditions& conditions, const Network& network, const TdmaSummary& summary)
{
    if (network.sinks.empty() && (conditions.traits.hasCells || conditions.traits.joins))
    {
        return "the network has no sink: call TdmaHelper::SetSink, or install routing";
    }
    std::ostringstream cause;
    if (!summary.unscheduled.empty())
    {
        cause << summary.unscheduled.size()
              << (conditions.traits.joins ? " nodes have not joined, or have lost the network"
                                          : " nodes are unscheduled");
        cause << " " << ListFew(network, summary.unscheduled);
        if (summary.depleted > 0)
        {
            cause << ": batteries ran out during the set-up";
        }
        else if (!summary.readyS && conditions.isScript)
        {
            cause << ": the run ended during the set-up";
        }
        else if (!summary.readyS)
        {
            cause << ": the set-up made no progress for " << conditions.timeoutS << " s (--timeout)"
                  << (conditions.hasWifi ? ", perhaps for the Wi-Fi (see --hopping)" : "");
        }
        else if (conditions.traits.joins && summary.cutOff > 0)
        {
            cause << ": " << summary.cutOff
                  << " have no way to the sink, which is the coordinator (see --connected)";
        }
    }
    if (!summary.unrouted.empty() && summary.readyS)
    {
        cause << (cause.tellp() > 0 ? "; " : "") << summary.unrouted.size()
              << " nodes have no route to the sink";
        cause << " " << ListFew(network, summary.unrouted);
        if (conditions.traits.hasCells && !conditions.isChangedFromOutside)
        {
            cause << ": " << ExplainUnrouted(conditions, network, summary);
            return cause.str();
        }
    }
    if (!summary.conflicts.empty())
    {
        cause << (cause.tellp() > 0 ? "; " : "") << summary.conflicts.size()
              << " pairs of nodes conflict";
        std::vector<std::string> pairs;
        for (auto [a, b] : summary.conflicts)
        {
            pairs.push_back(network.places[a].id + " with " + network.places[b].id);
        }
        cause << " " << ListFew(pairs);
        if (!conditions.isDynamic && conditions.traits.hasSetUp && !conditions.traits.isGiven &&
            TdmaGetReceivers(network.devices) != network.receivers)
        {
            cause << ": discovery missed some links";
        }
    }
    if (cause.tellp() > 0 && conditions.isDynamic && summary.readyS && !conditions.traits.joins)
    {
        cause << (conditions.hasUpkeep
                      ? conditions.isScript ? ": the run ended during a repair"
                                            : ": the run ended during a repair (see --settle)"
                      : ": the network has changed, and nothing repairs this schedule");
    }
    if (cause.tellp() == 0 && !summary.readyS && !conditions.isScript)
    {
        cause << "the nodes were never all in the network, with their routes, at the same time "
                 "(--timeout)";
    }
    return cause.str();
}

} // namespace ns3::tdma

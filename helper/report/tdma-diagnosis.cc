// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-diagnosis.h"

#include "tdma-words.h"

#include "ns3/tdma-device-view.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace ns3::tdma
{

namespace
{

using Counts = std::map<Mac16Address, uint64_t>;

uint64_t
Sum(const Counts& counts)
{
    return std::accumulate(counts.begin(),
                           counts.end(),
                           uint64_t{0},
                           [](uint64_t sum, const auto& node) { return sum + node.second; });
}

/// The frames that did not arrive, channel by channel.
struct Air
{
    explicit Air(const std::map<uint8_t, TdmaFlowMonitorHelper::Offer>& tries)
    {
        constexpr uint64_t ENOUGH_TRIES = 20;
        std::map<uint8_t, double> shares;
        double all = 0;
        double least = 1;
        for (const auto& [channel, count] : tries)
        {
            auto lost = static_cast<double>(count.offered - std::min(count.arrived, count.offered));
            all += static_cast<double>(count.offered);
            failed += lost;
            if (count.offered >= ENOUGH_TRIES)
            {
                least =
                    std::min(least, shares[channel] = lost / static_cast<double>(count.offered));
            }
        }
        double onBad = 0;
        for (auto [channel, share] : shares)
        {
            if (share > 2 * least + 0.1)
            {
                bad.push_back(channel);
                onBad += (share - least) * static_cast<double>(tries.at(channel).offered);
            }
        }
        if (onBad < failed / 2)
        {
            bad.clear();
        }
        failed /= std::max(all, 1.0);
    }

    double failed{0}; ///< The share of all tries.
    std::vector<uint8_t>
        bad; ///< The channels that are far worse than the best, if that explains most failures.
};

struct Finding
{
    std::string cause;
    std::string advice;
};

class Doctor
{
  public:
    Doctor(const Conditions& conditions,
           const Network& network,
           const Measurement& run,
           const TdmaSummary& summary)
        : m_conditions(conditions),
          m_network(network),
          m_summary(summary),
          m_air(GetTries(conditions, run))
    {
    }

    /// \p nodes are those at which the cause lies.
    Finding Examine(LossCause cause, const std::vector<uint32_t>& nodes) const
    {
        const auto& deaf = m_conditions.deaf;
        if (!m_conditions.traits.joins && cause != LossCause::NODE_OFF && !nodes.empty() &&
            std::count(deaf.begin(), deaf.end(), nodes[0]) > 0)
        {
            return {"a bad channel", ExplainDeafness(m_conditions)};
        }
        switch (cause)
        {
        case LossCause::OVERLOAD:
            // Retries fill a queue too.
            return m_air.failed > 0.25 && (m_conditions.hasWifi || !m_air.bad.empty())
                       ? ExamineAir()
                       : ExamineOverload();
        case LossCause::NO_ROUTE:
            return {"no route", AdviseOnRoutes()};
        case LossCause::NOT_JOINED:
            return {"nodes out of the network",
                    "they have lost TSCH's time, or never had it; a shorter "
                    "ns3::TdmaMac::TschKeepAlive holds them, and a shorter TschBeaconPeriod brings "
                    "them back"};
        case LossCause::CLOCKS:
            return {"clocks apart",
                    "theirs differ from the next hop's by more than the guard time; " +
                        (m_conditions.traits.joins
                             ? "try a longer " + Name("--slot", "SlotDuration") +
                                   " or a shorter ns3::TdmaMac::TschKeepAlive, unless the sink has "
                                   "restarted with another time"
                             : "try a shorter " + Name("--upkeep", "UpkeepInterval") +
                                   " or a longer ns3::TdmaMac::GuardTime")};
        case LossCause::NODE_OFF:
            return {"nodes that were off", "packets were held by them, or had no way around them"};
        case LossCause::NO_LINK:
            return {"no route that works",
                    "their next hop does not hear them, or they do not hear it" +
                        std::string(m_network.hasTree && !m_conditions.isScript
                                        ? "; --routing=ideal shows what better routes would give"
                                        : "")};
        case LossCause::TOO_LARGE:
            return {"packets that are too large", "raise ns3::TdmaMac::MaxPayload"};
        case LossCause::UNFINISHED:
            return m_conditions.isScript
                       ? Finding{"packets still under way, or dropped above the MAC",
                                 "let the run go on after the traffic"}
                       : Finding{"overload",
                                 "packets were still queued when the wait for them ended; " +
                                     AdviseOnLoad()};
        default:
            return ExamineAir();
        }
    }

  private:
    /// A setting, as the user of tdma-sim or of a script knows it.
    std::string Name(const std::string& flag, const std::string& attribute) const
    {
        return m_conditions.isScript ? "ns3::TdmaMac::" + attribute : flag;
    }

    std::string AdviseOnLoad() const
    {
        const TdmaAccessTraits& traits = m_conditions.traits;
        std::string less = m_conditions.isScript || m_conditions.hasFlowFile
                               ? "send less often"
                               : "try a longer --interval";
        if (traits.joins)
        {
            return less + ", or shorter slots or slotframes (" + Name("--preset", "SlotDuration") +
                   ")";
        }
        bool hasOneSlot = traits.ownsSlots && !traits.hasCells;
        return less + (hasOneSlot && m_conditions.collects
                           ? ", or cells, which give a relay more than one slot"
                           : "");
    }

    std::string AdviseOnRetries() const
    {
        if (m_conditions.scope == TdmaFlowId::ONE_HOP &&
            m_summary.drops.count(TdmaDropReason::NO_ACK) == 0)
        {
            return "a frame without an ACK is sent only once";
        }
        if (m_summary.drops.count(TdmaDropReason::NO_ACK) == 0)
        {
            bool usesAcks =
                std::all_of(m_network.macs.begin(), m_network.macs.end(), [](const auto& mac) {
                    return mac && mac->GetSettings().UsesAcks();
                });
            return usesAcks ? "their senders took another frame's ACK for their own"
                            : "turn on " + Name("--acks", "UseAcks");
        }
        return "allow more tries, if " + Name("--retries", "MaxRetries") + " is below 7";
    }

    Finding ExamineOverload() const
    {
        return {"overload", "their queues were full; " + AdviseOnLoad()};
    }

    std::string AdviseOnRoutes() const
    {
        if (m_summary.cutOff > 0)
        {
            return "the links leave " + std::to_string(m_summary.cutOff) +
                   " of the nodes with no way to the sink" +
                   (m_conditions.isScript         ? ""
                    : m_conditions.hasListedLinks ? " (see --usable and --both-ways)"
                                                  : " (see --range and --connected)");
        }
        if (m_network.hasTree)
        {
            return std::string("the tree had none for a time, though the links may allow one") +
                   (m_conditions.hasWifi ? "; interference can be the reason (see " +
                                               Name("--hopping", "Hopping") + ")"
                                         : "");
        }
        return std::string("the schedule does not protect the links of their routes") +
               (m_conditions.isScript ? "" : " (see --mode and --upkeep)");
    }

    Finding ExamineAir() const
    {
        std::string tries = FormatPoints(m_air.failed) + " % of all frames did not arrive";
        if (auto busy = m_summary.drops.find(TdmaDropReason::CHANNEL_BUSY);
            busy != m_summary.drops.end())
        {
            tries = std::to_string(busy->second) + " packets found the channel busy, and " + tries;
        }
        std::string worst = m_air.bad.empty() ? "" : ", most on " + NameChannels(m_air.bad);
        std::string hopping = Name("--hopping", "Hopping");
        std::string retries = AdviseOnRetries();
        if (m_conditions.hasWifi)
        {
            return {"interference",
                    tries + worst + "; " + hopping +
                        " can name channels that the Wi-Fi leaves free"};
        }
        if (!m_air.bad.empty())
        {
            return {"a bad channel", tries + worst + "; leave those out with " + hopping};
        }
        if (m_conditions.loss > m_air.failed / 2)
        {
            return {"random loss", tries + ", as --loss has it; " + retries};
        }
        if (m_conditions.traits.ProtectsLinks() && m_summary.conflicts.empty())
        {
            return {m_conditions.hasListedLinks ? "weak links" : "weak links and distant senders",
                    tries + "; " + retries +
                        (m_conditions.hasListedLinks ? "; a higher --usable leaves such links out"
                                                     : "")};
        }
        return {m_conditions.hasListedLinks ? "collisions and weak links"
                                            : "overload, as collisions",
                tries + "; " + AdviseOnLoad()};
    }

    const Conditions& m_conditions;
    const Network& m_network;
    const TdmaSummary& m_summary;
    Air m_air;
};

/// Gives the packets that are still queued the cause for which their queue has not emptied.
void
BlameQueues(const Network& network,
            const Measurement& run,
            const TdmaSummary& summary,
            std::map<LossCause, Counts>& causes)
{
    uint64_t left = Sum(std::exchange(causes[LossCause::UNFINISHED], {}));
    for (uint32_t i = 0; i < network.macs.size(); i++)
    {
        bool isUnrouted = std::count(summary.unrouted.begin(), summary.unrouted.end(), i) > 0;
        for (const TdmaTxItem& item : network.macs[i]->GetQueue())
        {
            if (left > 0)
            {
                auto [cause, node] = run.Judge({network.macs[i]->GetShortAddress(),
                                                item.destination,
                                                TdmaDropReason::QUEUE_FULL});
                causes[cause == LossCause::OVERLOAD && isUnrouted ? LossCause::NO_ROUTE : cause]
                      [node]++;
                left--;
            }
        }
    }
}

/// The tally's causes, with the packets that never got as far as being lost.
std::map<LossCause, Counts>
CountCauses(const Conditions& conditions,
            const Network& network,
            const Measurement& run,
            const TdmaSummary& summary)
{
    std::map<LossCause, Counts> causes = run.GetTally(conditions.scope).causes;
    for (auto [source, count] : run.withheld)
    {
        causes[LossCause::NO_ROUTE][source] += count;
    }
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    for (const auto& [id, stats] : run.GetFlows())
    {
        if (id.scope == conditions.scope)
        {
            causes[LossCause::UNFINISHED][id.source] +=
                stats.txPackets - std::min(stats.txPackets, stats.rxPackets + stats.lostPackets);
            // These ended at the root of a component without the sink.
            if (conditions.collects && !network.IsSink(indices[id.destination]))
            {
                causes[LossCause::NO_ROUTE][id.source] += stats.rxPackets;
            }
        }
    }
    if (!conditions.isScript && network.macs[0])
    {
        BlameQueues(network, run, summary, causes);
    }
    return causes;
}

} // namespace

const std::map<uint8_t, TdmaFlowMonitorHelper::Offer>&
GetTries(const Conditions& conditions, const Measurement& run)
{
    // IP's datagrams are judged from end to end, but have no tag.
    const auto& tries = run.monitor.GetTries(conditions.scope);
    return tries.empty() && conditions.isScript ? run.monitor.GetTries(TdmaFlowId::ONE_HOP) : tries;
}

std::string
ExplainDeafness(const Conditions& conditions)
{
    return "the links leave " + std::to_string(conditions.deaf.size()) +
           " of the nodes with no way to the sink on " + NameChannels({conditions.channels.at(0)}) +
           "; put another first with --hopping";
}

std::string
ExplainLoss(const Conditions& conditions,
            const Network& network,
            const Measurement& run,
            const TdmaSummary& summary)
{
    if (100 * (summary.offered - std::min(summary.arrived, summary.offered)) <= summary.offered)
    {
        return "";
    }
    std::map<LossCause, Counts> causes = CountCauses(conditions, network, run, summary);
    auto chief = std::max_element(causes.begin(), causes.end(), [](const auto& a, const auto& b) {
        return Sum(a.second) < Sum(b.second);
    });
    if (chief == causes.end() || Sum(chief->second) == 0)
    {
        return FormatPoints(1 - *summary.deliveryOfOffered) +
               " %, for receivers that were gone when their packets were sent";
    }
    uint64_t all = 0;
    for (const auto& cause : causes)
    {
        all += Sum(cause.second);
    }
    std::vector<std::pair<uint64_t, uint32_t>> worst;
    for (auto [address, index] : network.GetIndices())
    {
        if (chief->second[address] > 0)
        {
            worst.emplace_back(chief->second[address], index);
        }
    }
    std::stable_sort(worst.begin(), worst.end(), [](auto a, auto b) { return a.first > b.first; });
    std::vector<uint32_t> nodes(worst.size());
    std::transform(worst.begin(), worst.end(), nodes.begin(), [](auto node) {
        return node.second;
    });
    Finding finding = Doctor(conditions, network, run, summary).Examine(chief->first, nodes);
    return FormatPoints(1 - *summary.deliveryOfOffered) + " %, chiefly " + finding.cause + " (" +
           std::to_string(100 * Sum(chief->second) / all) + " % of it), at " +
           std::to_string(nodes.size()) + (nodes.size() == 1 ? " node " : " nodes ") +
           ListFew(network, nodes) + ": " + finding.advice;
}

} // namespace ns3::tdma

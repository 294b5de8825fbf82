// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_MONITOR_HELPER_H
#define TDMA_FLOW_MONITOR_HELPER_H

#include "tdma-flow-stats.h"

#include "ns3/net-device-container.h"

#include <functional>
#include <memory>

namespace ns3
{

/**
 * Flow statistics at the MAC, whatever runs above it.
 *
 * A one-hop flow counts a packet once for each intended receiver. One that is still queued counts
 * as sent, and as neither received nor lost. An end-to-end flow follows packets that carry a
 * TdmaFlowTag, from their first queue.
 */
class TdmaFlowMonitorHelper
{
  public:
    using Audience = std::function<std::vector<Mac16Address>(Mac16Address sender)>;

    using LossSink =
        std::function<void(TdmaFlowId::Scope scope, Mac16Address holder, TdmaDropReason reason)>;

    using HopLossSink = std::function<
        void(const Ptr<const Packet>& packet, Mac16Address holder, TdmaDropReason reason)>;

    /// One-hop packets, each counted for those whom it was meant for when it was offered.
    struct Offer
    {
        uint64_t offered{0};
        uint64_t arrived{0};
    };

    TdmaFlowMonitorHelper();

    /// Give it senders and receivers alike. They may be TDMA or stock LR-WPAN devices; others are
    /// passed over.
    void Install(const NetDeviceContainer& devices);
    /**
     * Says whom a broadcast counts for as it goes on the air. By default those are the receivers
     * that its sender knows of, which hides what a changing network loses.
     */
    void SetAudience(Audience audience);
    /// Packets that are first queued before this time are not counted.
    void SetStart(const Time& start);

    void AddObserver(TdmaFlowObserver observer);
    /// Calls \p sink for each packet that a flow receives.
    void SetDelaySink(std::function<void(TdmaFlowId::Scope scope, const Time& delay)> sink);

    /// Calls \p sink for each packet that a flow loses, with the node that held it last.
    void SetLossSink(LossSink sink);
    /// Calls \p sink with each packet that has not reached all its receivers on one hop.
    void SetHopLossSink(HopLossSink sink);

    const TdmaFlows& GetFlows() const;
    /// Kept only with an audience. Unlike the flows, it does not depend on how long packets wait.
    Offer GetOffer() const;
    /// By IEEE channel: the tries, each counted for the receivers that still lacked its packet, and
    /// those that arrived. For END_TO_END they are those of tagged packets, and otherwise those of
    /// all.
    const std::map<uint8_t, Offer>& GetTries(TdmaFlowId::Scope scope) const;
    /// When a packet of such a flow last made a hop.
    Time GetLastHop(TdmaFlowId::Scope scope) const;
    /// The tagged packets that have neither arrived nor been lost.
    size_t CountUnderWay() const;
    /// The sum over the one-hop flows, at less cost.
    uint64_t GetOneHopLosses() const;
    /// Throws TdmaFileError.
    void SerializeToXmlFile(const std::string& filename, bool histograms = true) const;

  private:
    class Monitor;
    std::shared_ptr<Monitor> m_monitor;
};

} // namespace ns3

#endif

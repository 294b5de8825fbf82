// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_JOURNEYS_H
#define TDMA_JOURNEYS_H

#include "tdma-flow-book.h"

#include "ns3/tdma-device-view.h"

#include <set>
#include <unordered_map>

namespace ns3::tdma
{

/// The flow monitor's end-to-end half. A journey is that of a packet with a TdmaFlowTag, from its
/// first queue to its destination. That of a query goes on with its answer.
class Journeys
{
  public:
    using Audience = std::function<std::vector<Mac16Address>()>;

    explicit Journeys(FlowBook& book);

    /// A node has a packet, which may be new. \p audience gives those that a broadcast is for.
    void OnHeld(const TdmaDeviceView& node, const TdmaTxItem& item, const Audience& audience);
    void OnSending(uint64_t uid);
    /// Any copy of a packet has been received.
    void OnHeard(const Ptr<const Packet>& packet, Mac16Address source);
    /// It has reached its next hop, after \p hopsBefore others.
    void OnHop(const TdmaDeviceView& node, const Ptr<const Packet>& packet, uint32_t hopsBefore);
    /// The holder is done with a packet, which has reached a next hop or not.
    void OnFinished(const TdmaTxItem& item, const TdmaFlowObserver::Loss& loss, bool hasArrived);

    /// The hops that a packet has made. Nothing if it is on no journey.
    std::optional<uint32_t> GetHops(uint64_t uid) const;
    size_t CountUnderWay() const;

  private:
    struct End
    {
        Mac16Address address;
        TdmaFlowStats* stats;
    };

    struct Journey
    {
        std::vector<End> ends; ///< That it has not reached. A broadcast has several.
        Time start;
        uint32_t hops{0};
        bool isBroadcast{false};
        bool isForAnySink{false};
        bool isQuery{false};
    };

    FlowBook& m_book;
    std::unordered_map<uint64_t, Journey> m_journeys;
    std::unordered_map<uint64_t, Journey> m_unanswered; ///< Queries that have arrived.
    /// Copies that travel on after their journey has ended, and must not begin another.
    std::set<uint64_t> m_strays;
    std::set<Mac16Address> m_senders; ///< Of tagged packets.
};

} // namespace ns3::tdma

#endif

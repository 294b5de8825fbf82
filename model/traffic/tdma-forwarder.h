// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FORWARDER_H
#define TDMA_FORWARDER_H

#include "tdma-flow-tag.h"

#include "ns3/tdma-router.h"

namespace ns3
{

/// Carries raw packets hop by hop, with no IP. A packet's TdmaFlowTag says where it is bound.
class TdmaForwarder : public Object
{
  public:
    /// The first byte of these packets. It is not 6LoWPAN, not a control message, and no valid
    /// start of the protocols that Wireshark guesses.
    static constexpr uint8_t FIRST_BYTE = 0x3e;

    /// Gives the next hop at present, or nothing if there is none.
    using Route = std::function<std::optional<Address>()>;

    static TypeId GetTypeId();
    /// The device's one forwarder that sends on what arrives for other nodes, and answers queries.
    static Ptr<TdmaForwarder> GetRelay(const Ptr<NetDevice>& device);

    /// One that only sends. The device must outlive its use.
    explicit TdmaForwarder(const Ptr<NetDevice>& device);

    /// For all packets but those for a descendant.
    void SetRoute(Route route);
    /// Takes all routes from the device's TdmaRouter. The \p sinks are joined by wire, so that a
    /// packet leaves from the one that knows its destination.
    void FollowRouter(const std::vector<TdmaForwarder*>& sinks);
    bool HasRoute() const;
    /// Whether the node is alive or, for a sink, any sink is.
    bool CanSend() const;
    /// Gives the packet to the next hop. Without one, it is lost as NO_ROUTE.
    void Send(const Ptr<Packet>& packet) const;
    Ptr<TdmaDeviceView> GetView() const;

  private:
    void Relay(const Ptr<const Packet>& packet, Mac16Address from) const;
    void Pass(const Ptr<Packet>& packet, Mac16Address from) const;
    void Answer(const Packet& query) const;
    /// This node or, for a sink, the sink that has the latest word of the packet's destination.
    const TdmaForwarder& ChooseExit(const TdmaFlowTag& tag) const;
    /// False if the router has no next hop, or SetRoute has overruled it.
    bool SendByRouter(const Ptr<Packet>& packet, TdmaFlowTag tag, Mac16Address from) const;

    NetDevice* m_device;
    TdmaDeviceView* m_view;
    TdmaRouter* m_router{nullptr};
    std::vector<TdmaForwarder*> m_sinks;
    Route m_route;
};

} // namespace ns3

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FORWARDER_H
#define TDMA_FORWARDER_H

#include "ns3/simple-ref-count.h"
#include "ns3/tdma-device-view.h"

namespace ns3
{

/// Carries raw packets hop by hop, with no IP. A packet's TdmaFlowTag says where it is bound.
class TdmaForwarder : public SimpleRefCount<TdmaForwarder>
{
  public:
    /// The first byte of these packets. It is not 6LoWPAN, not a control message, and no valid
    /// start of the protocols that Wireshark guesses.
    static constexpr uint8_t FIRST_BYTE = 0x3e;

    /// Gives the next hop at present, or nothing if there is none.
    using Route = std::function<std::optional<Address>()>;

    explicit TdmaForwarder(const Ptr<NetDevice>& device);

    void SetRoute(Route route);
    bool HasRoute() const;
    /// From now on, the packets that arrive for other nodes are sent on.
    void StartRelaying();
    /// Gives the packet to the next hop. Without one, it is lost as NO_ROUTE.
    void Send(const Ptr<Packet>& packet, Mac16Address destination) const;
    Ptr<TdmaDeviceView> GetView() const;

  private:
    void Relay(const Ptr<const Packet>& packet) const;

    Ptr<NetDevice> m_device;
    Ptr<TdmaDeviceView> m_view;
    Route m_route;
};

} // namespace ns3

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_IPV6_ROUTING_H
#define TDMA_IPV6_ROUTING_H

#include "tdma-router.h"

#include "ns3/ipv6-static-routing.h"
#include "ns3/tdma-neighbor-cache.h"

#include <functional>

namespace ns3
{

/**
 * Routes a node's IPv6 packets as the TdmaRouter of its radio says. For other interfaces, multicast
 * and link-local addresses it is ns-3's static routing, so the usual helpers can add routes to it.
 * It is aggregated to its node.
 */
class TdmaIpv6Routing : public Ipv6StaticRouting
{
  public:
    /// Gives the radio a router for a network with this prefix, unless it has one, and returns it.
    using Provider =
        std::function<Ptr<TdmaRouter>(const Ptr<NetDevice>& radio, const Ipv6Address& prefix)>;

    static TypeId GetTypeId();

    /// \p provider is called once, when an interface above a TDMA or stock device gets a global
    /// address. A root that \p hasOtherRoots passes packets for unknown motes on to its other
    /// interfaces.
    void SetProvider(Provider provider, bool hasOtherRoots);
    /// Null until then, and on a node without such an interface.
    Ptr<TdmaRouter> GetRouter() const;

    void SetIpv6(Ptr<Ipv6> ipv6) override;
    void NotifyAddAddress(uint32_t interface, Ipv6InterfaceAddress address) override;
    Ptr<Ipv6Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv6Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv6Header& header,
                    Ptr<const NetDevice> device,
                    tdma::RouteCallback<UnicastForwardCallback> forward,
                    tdma::RouteCallback<MulticastForwardCallback> multicast,
                    tdma::RouteCallback<LocalDeliverCallback> deliver,
                    tdma::RouteCallback<ErrorCallback> refuse) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

  private:
    void DoDispose() override;
    /// The TDMA or stock device below an interface, or null.
    Ptr<NetDevice> FindRadio(uint32_t interface) const;
    void Begin(const Ptr<NetDevice>& radio);
    /// Whether the static routes alone decide about packets to this address.
    bool IsStatic(const Ipv6Address& destination) const;
    /// A static route that leaves by another interface than the radio's, or null.
    Ptr<Ipv6Route> FindWiredRoute(const Ipv6Header& header);
    /// Null, and the user is told once, if there is none.
    Ptr<Ipv6Route> FindRoute(const Ipv6Header& header, Mac16Address from, tdma_route_marks& marks);
    Ipv6Address GetLinkLocal(Mac16Address node) const;

    Provider m_provider;
    bool m_hasOtherRoots{false};
    Ptr<Ipv6> m_ip;
    Ptr<TdmaRouter> m_router;
    std::optional<TdmaNeighborCache> m_neighbors;
    uint32_t m_interface{0};
    Ipv6Address m_address; ///< The global one of that interface.
    Mac16Address m_own;
    Mac16Address m_lastSender; ///< Of the last frame, which is the one that IP is handling.
    TracedCallback<Mac16Address> m_parentTrace;
    TracedValue<uint16_t> m_rank{TDMA_NO_RANK};
};

} // namespace ns3

#endif

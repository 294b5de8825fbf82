// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-ipv6-routing.h"

#include "ns3/boolean.h"
#include "ns3/icmpv6-l4-protocol.h"
#include "ns3/ipv6-l3-protocol.h"
#include "ns3/ipv6-route.h"
#include "ns3/node.h"
#include "ns3/tdma-notice.h"

#include <iomanip>
#include <sstream>

namespace ns3
{

NS_OBJECT_ENSURE_REGISTERED(TdmaIpv6Routing);

namespace
{

// A packet's marks travel in its flow label, whose low 16 bits are the sender's rank.
constexpr uint32_t IS_MARKED = 1U << 19;
constexpr uint32_t GOES_DOWN = 1U << 18;
constexpr uint32_t HAS_RANK_ERROR = 1U << 17;
constexpr uint32_t IS_RETURNED = 1U << 16;

tdma_route_marks
ReadMarks(uint32_t label)
{
    return (label & IS_MARKED) == 0 ? tdma_route_marks{}
                                    : tdma_route_marks{static_cast<uint16_t>(label),
                                                       (label & GOES_DOWN) != 0,
                                                       (label & HAS_RANK_ERROR) != 0,
                                                       (label & IS_RETURNED) != 0};
}

uint32_t
WriteMarks(const tdma_route_marks& marks)
{
    return IS_MARKED | (marks.goes_down ? GOES_DOWN : 0) |
           (marks.has_rank_error ? HAS_RANK_ERROR : 0) | (marks.is_returned ? IS_RETURNED : 0) |
           marks.sender_rank;
}

std::string
NameAddress(const Ipv6Address& address)
{
    std::ostringstream text;
    text << address;
    return text.str();
}

} // namespace

TypeId
TdmaIpv6Routing::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaIpv6Routing")
            .SetParent<Ipv6StaticRouting>()
            .SetGroupName("LrWpanTdma")
            .AddTraceSource("Parent",
                            "The node has a new parent or, with the broadcast address, none.",
                            MakeTraceSourceAccessor(&TdmaIpv6Routing::m_parentTrace),
                            "ns3::TdmaMac::ParentCallback")
            .AddTraceSource("Rank",
                            "Under RPL, the node's rank, or 65535 while it has no route.",
                            MakeTraceSourceAccessor(&TdmaIpv6Routing::m_rank),
                            "ns3::TracedValueCallback::Uint16");
    return tid;
}

void
TdmaIpv6Routing::SetProvider(Provider provider, bool hasOtherRoots)
{
    m_hasOtherRoots = hasOtherRoots;
    m_provider = std::move(provider);
}

Ptr<TdmaRouter>
TdmaIpv6Routing::GetRouter() const
{
    return m_router;
}

void
TdmaIpv6Routing::SetIpv6(Ptr<Ipv6> ipv6)
{
    m_ip = ipv6;
    Ipv6StaticRouting::SetIpv6(ipv6);
}

void
TdmaIpv6Routing::DoDispose()
{
    m_provider = nullptr;
    m_neighbors.reset();
    m_ip = nullptr;
    m_router = nullptr;
    Ipv6StaticRouting::DoDispose();
}

Ptr<NetDevice>
TdmaIpv6Routing::FindRadio(uint32_t interface) const
{
    Ptr<NetDevice> upper = m_ip->GetNetDevice(interface);
    for (uint32_t i = 0; i < upper->GetNode()->GetNDevices(); i++)
    {
        Ptr<NetDevice> lower = upper->GetNode()->GetDevice(i);
        if (TdmaDeviceView::Find(lower) && TdmaNeighborCache::StandsOn(*upper, *lower))
        {
            return lower;
        }
    }
    return nullptr;
}

void
TdmaIpv6Routing::NotifyAddAddress(uint32_t interface, Ipv6InterfaceAddress address)
{
    Ipv6StaticRouting::NotifyAddAddress(interface, address);
    Ptr<NetDevice> radio =
        address.GetScope() == Ipv6InterfaceAddress::GLOBAL ? FindRadio(interface) : nullptr;
    if (radio && m_router)
    {
        TdmaNotice("RPL routes only the first global address of a node's first radio, and not ",
                   NameAddress(address.GetAddress()));
    }
    else if (radio)
    {
        m_interface = interface;
        m_address = address.GetAddress();
        Begin(radio);
    }
}

void
TdmaIpv6Routing::Begin(const Ptr<NetDevice>& radio)
{
    auto ip = m_ip->GetObject<Ipv6L3Protocol>();
    Ptr<TdmaDeviceView> view = TdmaDeviceView::Get(radio);
    m_own = view->GetAddress();
    m_neighbors.emplace(ip->GetInterface(m_interface));
    NS_ABORT_MSG_UNLESS(m_neighbors->FindOwner(m_address) == m_own,
                        "TdmaRplHelper: the address "
                            << m_address << " of node " << radio->GetNode()->GetId()
                            << " is not made from its short address. Associate the devices to a "
                               "PAN first, and then let Ipv6AddressHelper assign the addresses.");
    ip->SetAttribute("IpForward", BooleanValue(true));
    // The next hop shares the sender's prefix, but is out of its reach.
    ip->SetAttribute("SendIcmpv6Redirect", BooleanValue(false));
    // Short addresses are unique, and the probes would go out before the MAC is ready.
    ip->GetIcmpv6()->SetAttribute("DAD", BooleanValue(false));

    m_router = m_provider(radio, m_address);
    TdmaConnect<Mac16Address>(m_router, "Parent", [this](Mac16Address parent) {
        m_parentTrace(parent);
    });
    TdmaConnect<uint16_t, uint16_t>(m_router, "Rank", [this](uint16_t, uint16_t rank) {
        m_rank = rank;
    });
    TdmaDeviceView::Listener listener;
    listener.received = [this](const Ptr<const Packet>&, Mac16Address source) {
        m_lastSender = source;
    };
    view->Subscribe(listener);
}

Ipv6Address
TdmaIpv6Routing::GetLinkLocal(Mac16Address node) const
{
    return TdmaNeighborCache::Derive(m_ip->GetObject<Ipv6L3Protocol>()
                                         ->GetInterface(m_interface)
                                         ->GetLinkLocalAddress()
                                         .GetAddress(),
                                     node);
}

bool
TdmaIpv6Routing::IsStatic(const Ipv6Address& destination) const
{
    return !m_router || destination.IsMulticast() || destination.IsLinkLocal() ||
           m_ip->GetInterfaceForAddress(destination) >= 0;
}

Ptr<Ipv6Route>
TdmaIpv6Routing::FindWiredRoute(const Ipv6Header& header)
{
    Socket::SocketErrno error{};
    Ptr<Ipv6Route> route = Ipv6StaticRouting::RouteOutput(nullptr, header, nullptr, error);
    // The radio's own prefix hides any shorter one. Interface 0 is the loopback.
    for (uint32_t i = 1; i < m_ip->GetNInterfaces() && route &&
                         route->GetOutputDevice() == m_ip->GetNetDevice(m_interface);
         i++)
    {
        Ptr<Ipv6Route> other =
            Ipv6StaticRouting::RouteOutput(nullptr, header, m_ip->GetNetDevice(i), error);
        route = other ? other : route;
    }
    return route && route->GetOutputDevice() != m_ip->GetNetDevice(m_interface) ? route : nullptr;
}

Ptr<Ipv6Route>
TdmaIpv6Routing::FindRoute(const Ipv6Header& header, Mac16Address from, tdma_route_marks& marks)
{
    Ipv6Address destination = header.GetDestination();
    std::optional<Mac16Address> mote = Ipv6Prefix(64).IsMatch(destination, m_address)
                                           ? m_neighbors->FindOwner(destination)
                                           : std::nullopt;
    if (Ptr<Ipv6Route> wired = mote ? nullptr : FindWiredRoute(header))
    {
        return wired;
    }
    if (std::optional<Mac16Address> hop = m_router->Forward(mote, from, marks))
    {
        auto route = Create<Ipv6Route>();
        route->SetSource(m_address);
        route->SetDestination(destination);
        route->SetGateway(GetLinkLocal(*hop));
        route->SetOutputDevice(m_ip->GetNetDevice(m_interface));
        m_neighbors->Resolve(route->GetGateway());
        return route;
    }
    // The mote may be under another root, which this one can reach by wire.
    Ptr<Ipv6Route> wired = m_router->IsSink() && m_hasOtherRoots ? FindWiredRoute(header) : nullptr;
    if (!wired)
    {
        TdmaNotice("IPv6 packets are dropped that have no route; TdmaRplHelper::WhenRouted waits "
                   "for the first routes. The first packet: at ",
                   NameAddress(m_address) + " for " + NameAddress(destination));
    }
    return wired;
}

Ptr<Ipv6Route>
TdmaIpv6Routing::RouteOutput(Ptr<Packet> packet,
                             const Ipv6Header& header,
                             Ptr<NetDevice> device,
                             Socket::SocketErrno& error)
{
    if (IsStatic(header.GetDestination()) || (device && device != m_ip->GetNetDevice(m_interface)))
    {
        if (m_router && header.GetDestination().IsLinkLocal())
        {
            m_neighbors->Resolve(header.GetDestination());
        }
        return Ipv6StaticRouting::RouteOutput(packet, header, device, error);
    }
    tdma_route_marks marks{};
    Ptr<Ipv6Route> route = FindRoute(header, m_own, marks);
    error = route ? Socket::ERROR_NOTERROR : Socket::ERROR_NOROUTETOHOST;
    return route;
}

bool
TdmaIpv6Routing::RouteInput(Ptr<const Packet> packet,
                            const Ipv6Header& header,
                            Ptr<const NetDevice> device,
                            tdma::RouteCallback<UnicastForwardCallback> forward,
                            tdma::RouteCallback<MulticastForwardCallback> multicast,
                            tdma::RouteCallback<LocalDeliverCallback> deliver,
                            tdma::RouteCallback<ErrorCallback> refuse)
{
    if (IsStatic(header.GetDestination()))
    {
        return Ipv6StaticRouting::RouteInput(packet,
                                             header,
                                             device,
                                             forward,
                                             multicast,
                                             deliver,
                                             refuse);
    }
    Ptr<NetDevice> radio = m_ip->GetNetDevice(m_interface);
    tdma_route_marks marks =
        device == radio ? ReadMarks(header.GetFlowLabel()) : tdma_route_marks{};
    Ptr<Ipv6Route> route = FindRoute(header, device == radio ? m_lastSender : m_own, marks);
    if (route)
    {
        Ipv6Header marked = header;
        if (route->GetOutputDevice() == radio || device == radio)
        {
            marked.SetFlowLabel(route->GetOutputDevice() == radio ? WriteMarks(marks) : 0);
        }
        forward(device, route, packet, marked);
    }
    else if (!refuse.IsNull())
    {
        refuse(packet, header, Socket::ERROR_NOROUTETOHOST);
    }
    return bool(route);
}

void
TdmaIpv6Routing::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    constexpr int WIDTH = 31;
    if (m_router)
    {
        std::ostringstream table;
        auto print = [&](const std::string& destination, const std::string& hop) -> std::ostream& {
            return table << std::left << std::setw(WIDTH) << destination << " " << std::setw(WIDTH)
                         << hop << " ";
        };
        table << "Node: " << m_ip->GetObject<Node>()->GetId() << ", Time: " << Now().As(unit)
              << ", " << m_address << (m_router->IsSink() ? ", root" : "");
        table << (m_rank == TDMA_NO_RANK ? "" : ", rank " + std::to_string(m_rank.Get())) << "\n";
        print("Destination", "Next Hop") << "Age\n";
        if (std::optional<Mac16Address> parent = m_router->GetParent())
        {
            print("::/0", NameAddress(GetLinkLocal(*parent))) << "-\n";
        }
        for (const auto& [node, way] : m_router->ListWaysDown())
        {
            print(NameAddress(TdmaNeighborCache::Derive(m_address, node)) + "/128",
                  NameAddress(GetLinkLocal(way.child)))
                << way.ageS << " s\n";
        }
        *stream->GetStream() << table.str();
    }
    Ipv6StaticRouting::PrintRoutingTable(stream, unit);
}

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only
// Motes on a grid build a tree and collect UDP datagrams on cells. Then the sink pings each of
// them, against the tree, in the protected slots.

#include "ns3/core-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-routing-table-entry.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-tdma-module.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-client-server-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint32_t WIDTH = 4;
constexpr uint32_t NODES = 12;
constexpr uint32_t PACKETS = 100;
constexpr uint16_t PORT = 4000;
constexpr double STREAMS_AFTER_S = 20;
constexpr double PINGS_AFTER_S = 50;

/// Stands in for a routing protocol: it copies the tree into IP's tables.
void
SetRoutes(const std::vector<uint32_t>& parents, Ipv6InterfaceContainer& interfaces)
{
    for (auto entry = interfaces.Begin(); entry != interfaces.End(); ++entry)
    {
        auto table = Ipv6StaticRoutingHelper().GetStaticRouting(entry->first);
        for (uint32_t i = table->GetNRoutes(); i-- > 0;)
        {
            if (table->GetRoute(i).IsGateway())
            {
                table->RemoveRoute(i);
            }
        }
    }
    auto add = [&](uint32_t from, uint32_t to, uint32_t nextHop) {
        auto [ipv6, index] = *(interfaces.Begin() + from);
        ipv6->SetAttribute("SendIcmpv6Redirect", BooleanValue(false));
        interfaces.SetForwarding(from, true);
        Ipv6StaticRoutingHelper().GetStaticRouting(ipv6)->AddHostRouteTo(
            interfaces.GetAddress(to, 1),
            interfaces.GetAddress(nextHop, 1),
            index);
    };
    for (uint32_t node = 1; node < NODES; node++)
    {
        if (parents[node] != node)
        {
            add(node, 0, parents[node]);
        }
        for (uint32_t hop = node; parents[hop] != hop; hop = parents[hop])
        {
            add(parents[hop], node, hop);
        }
    }
}

/// Times count from now.
void
StartApplications(const NodeContainer& nodes, const Ipv6InterfaceContainer& interfaces)
{
    UdpClientHelper client(interfaces.GetAddress(0, 1), PORT);

    client.SetAttribute("Interval", TimeValue(Seconds(0.2)));
    client.SetAttribute("PacketSize", UintegerValue(20));
    for (uint32_t i = 1; i < NODES; i++)
    {
        // One datagram goes ahead. Neighbour discovery takes seconds here, in which a stream would
        // overflow its queue.
        client.SetAttribute("MaxPackets", UintegerValue(1));
        client.Install(nodes.Get(i)).Start(Seconds(0.5 * i));
        client.SetAttribute("MaxPackets", UintegerValue(PACKETS - 1));
        client.Install(nodes.Get(i)).Start(Seconds(STREAMS_AFTER_S + 0.5 * i));

        // By name, since ns-3 has replaced this application.
        auto [type, target, count, size] = tdma::PING;
        ObjectFactory ping(type);
        ping.Set(target, tdma::PingTarget(interfaces.GetAddress(i, 1)));
        ping.Set(count, UintegerValue(1));
        ping.Set(size, UintegerValue(16));
        Ptr<Application> pinger = ping.Create<Application>();
        pinger->SetAttributeFailSafe("LocalIpv6", Ipv6AddressValue(interfaces.GetAddress(0, 1)));
        pinger->SetStartTime(Seconds(PINGS_AFTER_S + 2 * i));
        nodes.Get(0)->AddApplication(pinger);
    }
}

struct Arrivals
{
    uint32_t datagrams{0};
    uint32_t replies{0};
};

void
Count(Arrivals* arrivals,
      const Ipv6Header& header,
      Ptr<const Packet> packet,
      uint32_t /* interface */)
{
    constexpr uint8_t UDP = 17;
    constexpr uint8_t ECHO_REPLY = 129;
    uint8_t type = 0;
    packet->CopyData(&type, 1);
    if (header.GetNextHeader() == UDP)
    {
        arrivals->datagrams++;
    }
    else if (type == ECHO_REPLY)
    {
        arrivals->replies++;
    }
}

} // namespace

int
main(int argc, char** argv)
{
    // A broadcast waits for a protected slot, so neighbour discovery needs some patience.
    Config::SetDefault("ns3::Icmpv6L4Protocol::RetransmissionTime", TimeValue(Seconds(3)));
    Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
    Config::SetDefault("ns3::NdiscCache::UnresolvedQueueSize", UintegerValue(32));
    CommandLine cmd(__FILE__);
    cmd.Parse(argc, argv);

    std::vector<TdmaPlace> places(NODES);
    for (uint32_t i = 0; i < NODES; i++)
    {
        uint32_t row = i / WIDTH;
        places[i].position = Vector(50.0 * (i % WIDTH), 50.0 * row, 0);
    }
    NodeContainer nodes = TdmaCreateNodes(places);

    TdmaHelper tdma;
    tdma.SetHardware(TdmaHardware::TYPICAL);
    tdma.EnableCells();
    NetDeviceContainer devices = tdma.Install(nodes);
    TdmaHelper::AssociateToPan(devices, 0);
    TdmaTreeHelper tree;
    tree.Install(devices, 0);

    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6InterfaceContainer interfaces =
        Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));
    UdpServerHelper(PORT).Install(nodes.Get(0));
    Arrivals arrivals;
    nodes.Get(0)->GetObject<Ipv6>()->TraceConnectWithoutContext(
        "LocalDeliver",
        MakeBoundCallback(&Count, &arrivals));

    tree.WhenRouted([&] {
        SetRoutes(tree.GetParents(), interfaces);
        // Only the link to the parent has cells, so the routes must follow the tree.
        for (uint32_t i = 0; i < NODES; i++)
        {
            TdmaConnect<Mac16Address>(
                TdmaHelper::GetMac(devices.Get(i)),
                "Parent",
                [&](Mac16Address /* parent */) { SetRoutes(tree.GetParents(), interfaces); });
        }
        StartApplications(nodes, interfaces);
    });
    TdmaHelper::EnableAirPcap("tdma-collect.pcap", devices);
    Simulator::Stop(Seconds(110));
    Simulator::Run();

    std::cout << "UDP: " << arrivals.datagrams << " of " << PACKETS * (NODES - 1) << " collected\n"
              << "ping: " << arrivals.replies << " of " << NODES - 1 << " nodes answered\n";
    Simulator::Destroy();
    return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
// Motes on a grid build a tree and collect UDP datagrams on cells. Then the sink pings each of
// them, against the tree, in the protected slots.

#include "ns3/core-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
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
constexpr double PINGS_AFTER_S = 30;

/// Times count from now.
void
StartApplications(const NodeContainer& nodes, const Ipv6InterfaceContainer& interfaces)
{
    UdpClientHelper client(interfaces.GetAddress(0, 1), PORT);

    client.SetAttribute("Interval", TimeValue(Seconds(0.2)));
    client.SetAttribute("PacketSize", UintegerValue(20));
    client.SetAttribute("MaxPackets", UintegerValue(PACKETS));
    for (uint32_t i = 1; i < NODES; i++)
    {
        client.Install(nodes.Get(i)).Start(Seconds(0.5 * i));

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
    CommandLine cmd(__FILE__);
    cmd.Parse(argc, argv);

    NodeContainer nodes = TdmaCreateGrid(NODES, WIDTH, 50);

    TdmaHelper tdma;
    tdma.SetHardware(TdmaHardware::TYPICAL);
    tdma.EnableCells();
    NetDeviceContainer devices = tdma.Install(nodes);
    TdmaHelper::AssociateToPan(devices, 0);

    // On cells no RPL runs: IPv6 follows the tree that the MAC builds.
    TdmaRplHelper rpl;
    rpl.SetRoot(nodes.Get(0));
    InternetStackHelper internet;
    internet.SetRoutingHelper(rpl);
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6InterfaceContainer interfaces =
        Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));
    UdpServerHelper(PORT).Install(nodes.Get(0));
    Arrivals arrivals;
    nodes.Get(0)->GetObject<Ipv6>()->TraceConnectWithoutContext(
        "LocalDeliver",
        MakeBoundCallback(&Count, &arrivals));

    rpl.WhenRouted([&] { StartApplications(nodes, interfaces); });

    TdmaHelper::EnableAirPcap("tdma-collect.pcap", devices);
    Simulator::Stop(Seconds(110));
    Simulator::Run();

    std::cout << "UDP: " << arrivals.datagrams << " of " << PACKETS * (NODES - 1) << " collected\n"
              << "ping: " << arrivals.replies << " of " << NODES - 1 << " nodes answered\n";
    Simulator::Destroy();
    return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
// Motes send UDP datagrams along a line to a sink, on any MAC, and the script gets the report of
// tdma-sim. The routing tells the script of each new parent, which it copies into IP's tables.

#include "ns3/core-module.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-tdma-module.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-client-server-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint32_t NODES = 4;
constexpr uint16_t PORT = 4000;

/// Makes the route of this node to the sink go through its parent, if it has one.
void
SetRoute(Ipv6InterfaceContainer& interfaces, uint32_t node, uint32_t parent)
{
    auto [ipv6, index] = *(interfaces.Begin() + node);
    auto table = Ipv6StaticRoutingHelper().GetStaticRouting(ipv6);
    table->RemoveRoute(interfaces.GetAddress(0, 1), Ipv6Prefix(128), index, Ipv6Address::GetZero());
    if (parent != node)
    {
        table->AddHostRouteTo(interfaces.GetAddress(0, 1), interfaces.GetAddress(parent, 1), index);
    }
}

} // namespace

int
main(int argc, char** argv)
{
    std::string mac = "two-phase";
    std::string out = "results/udp";
    uint32_t bytes = 20;

    Config::SetDefault("ns3::Icmpv6L4Protocol::DAD", BooleanValue(false));
    Config::SetDefault("ns3::Ipv6L3Protocol::SendIcmpv6Redirect", BooleanValue(false));
    CommandLine cmd(__FILE__);
    cmd.AddValue("mac", "two-phase, stock, or a TSCH scheduler such as orchestra", mac);
    cmd.AddValue("bytes", "in a datagram; from about 70 it is sent in fragments", bytes);
    cmd.AddValue("out", "the folder for the report", out);
    cmd.Parse(argc, argv);

    std::vector<TdmaPlace> places(NODES);
    for (uint32_t i = 0; i < NODES; i++)
    {
        places[i].position.x = 60.0 * i;
    }
    NodeContainer nodes = TdmaCreateNodes(places);
    NetDeviceContainer devices;
    tdma::StockHelper stock;
    TdmaHelper tdma;
    if (mac == "stock")
    {
        stock.SetChannel(tdma.GetChannel());
        devices = stock.Install(nodes);
        tdma::AssociateStockToPan(devices, 0);
    }
    else
    {
        if (mac != "two-phase")
        {
            tdma.EnableTsch(mac);
        }
        devices = tdma.Install(nodes);
    }

    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6InterfaceContainer interfaces =
        Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));
    for (uint32_t i = 0; i < NODES; i++)
    {
        interfaces.SetForwarding(i, true);
    }
    UdpServerHelper(PORT).Install(nodes.Get(0));

    TdmaRoutingHelper routing("tree");
    routing.Install(devices, 0);
    routing.WhenParentChanges(
        [&](uint32_t node, uint32_t parent) { SetRoute(interfaces, node, parent); });
    routing.WhenRouted([&] {
        UdpClientHelper client(interfaces.GetAddress(0, 1), PORT);
        client.SetAttribute("Interval", TimeValue(Seconds(5)));
        client.SetAttribute("MaxPackets", UintegerValue(20));
        client.SetAttribute("PacketSize", UintegerValue(bytes));
        for (uint32_t i = 1; i < NODES; i++)
        {
            client.Install(nodes.Get(i)).Start(Seconds(1.3 * i));
        }
        Simulator::Stop(Seconds(120));
    });

    TdmaReportHelper report;
    report.Install(devices);
    Simulator::Run();
    std::cout << report.Write(out).text;
    std::cout << "The sink's application got "
              << DynamicCast<UdpServer>(nodes.Get(0)->GetApplication(0))->GetReceived() << "\n";
    Simulator::Destroy();
    return 0;
}

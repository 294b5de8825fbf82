// SPDX-License-Identifier: GPL-2.0-only
// Motes send UDP datagrams along a line to a sink, on any MAC, and the script gets the report of
// tdma-sim.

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

constexpr uint32_t NODES = 4;
constexpr uint16_t PORT = 4000;

} // namespace

int
main(int argc, char** argv)
{
    std::string mac = "two-phase";
    std::string out = "results/udp";
    uint32_t bytes = 20;

    CommandLine cmd(__FILE__);
    cmd.AddValue("mac", "two-phase, stock, or a TSCH scheduler such as orchestra", mac);
    cmd.AddValue("bytes", "in a datagram; from about 70 it is sent in fragments", bytes);
    cmd.AddValue("out", "the folder for the report", out);
    cmd.Parse(argc, argv);

    NodeContainer nodes = TdmaCreateGrid(NODES, NODES, 70);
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

    TdmaRplHelper rpl;
    rpl.SetRoot(nodes.Get(0));
    InternetStackHelper internet;
    internet.SetRoutingHelper(rpl);
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    Ipv6InterfaceContainer interfaces =
        Ipv6AddressHelper("fd00:1::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));
    UdpServerHelper(PORT).Install(nodes.Get(0));

    rpl.WhenRouted([&] {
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

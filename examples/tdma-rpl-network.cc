// SPDX-License-Identifier: GPL-2.0-only
// Thirty motes on TSCH send UDP over several hops to a root, which answers. RPL finds the routes.
#include "ns3/applications-module.h"
#include "ns3/internet-module.h"
#include "ns3/lr-wpan-tdma-module.h"
#include "ns3/sixlowpan-helper.h"

using namespace ns3;

int
main()
{
    NodeContainer nodes = TdmaCreateGrid(30, 6, 50);
    TdmaHelper tdma;
    tdma.SetHardware(TdmaHardware::TYPICAL);
    tdma.EnableTsch("orchestra");
    NetDeviceContainer devices = tdma.Install(nodes);

    TdmaRplHelper rpl;
    rpl.SetRoot(nodes.Get(0));
    InternetStackHelper internet;
    internet.SetRoutingHelper(rpl);
    internet.Install(nodes);
    auto ip =
        Ipv6AddressHelper("fd00::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));

    UdpEchoServerHelper(7).Install(nodes.Get(0));
    UdpEchoClientHelper client(ip.GetAddress(0, 1), 7);
    client.SetAttribute("MaxPackets", UintegerValue(20));
    client.SetAttribute("Interval", TimeValue(Minutes(1)));
    client.SetAttribute("PacketSize", UintegerValue(200));
    rpl.WhenRouted([&] {
        for (uint32_t i = 1; i < nodes.GetN(); i++)
        {
            client.Install(nodes.Get(i)).Start(Seconds(2 * i));
        }
        Simulator::Stop(Minutes(22));
    });

    TdmaReportHelper report;
    report.Install(devices);
    Simulator::Run();
    std::cout << report.Write("results/rpl").text;
    Simulator::Destroy();
}

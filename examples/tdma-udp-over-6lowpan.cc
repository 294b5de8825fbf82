// SPDX-License-Identifier: GPL-2.0-only
// IPv6 over a line of nodes, on our device or the stock one: ping, and UDP datagrams large enough
// to be fragmented, from one end to the other. Only the lines that install the device differ.

#include "ns3/core-module.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv6-address-helper.h"
#include "ns3/ipv6-static-routing-helper.h"
#include "ns3/lr-wpan-helper.h"
#include "ns3/lr-wpan-tdma-module.h"
#include "ns3/sixlowpan-helper.h"
#include "ns3/udp-client-server-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

constexpr uint32_t NODES = 4;
constexpr uint32_t LAST = NODES - 1;
constexpr uint16_t PORT = 4000;

/// Each node forwards to the next one along the line, which it finds by neighbour discovery.
void
AddRoutes(const NodeContainer& nodes, Ipv6InterfaceContainer& interfaces)
{
    for (uint32_t from = 0; from < NODES; from++)
    {
        interfaces.SetForwarding(from, true);
        Ptr<Ipv6> ipv6 = nodes.Get(from)->GetObject<Ipv6>();
        // The next hop shares the link with the sender, but the sender cannot reach it.
        ipv6->SetAttribute("SendIcmpv6Redirect", BooleanValue(false));
        for (uint32_t to = 0; to < NODES; to++)
        {
            if (to != from)
            {
                Ipv6StaticRoutingHelper().GetStaticRouting(ipv6)->AddHostRouteTo(
                    interfaces.GetAddress(to, 1),
                    interfaces.GetAddress(to > from ? from + 1 : from - 1, 1),
                    interfaces.GetInterfaceIndex(from));
            }
        }
    }
}

void
CountEchoReply(uint32_t* count,
               const Ipv6Header& header,
               Ptr<const Packet> packet,
               uint32_t /* interface */)
{
    constexpr uint8_t ICMPV6 = 58;
    constexpr uint8_t ECHO_REPLY = 129;
    uint8_t type = 0;
    packet->CopyData(&type, 1);
    *count += header.GetNextHeader() == ICMPV6 && type == ECHO_REPLY ? 1 : 0;
}

} // namespace

int
main(int argc, char** argv)
{
    bool stock = false;
    bool meshUnder = false;
    bool unicast = false;
    CommandLine cmd(__FILE__);
    cmd.AddValue("stock", "use ns-3's LrWpanNetDevice instead of TDMA", stock);
    cmd.AddValue("meshUnder", "flood below IP instead of routing", meshUnder);
    cmd.AddValue("unicast",
                 "protect only the links towards node 0 in the data slotframes",
                 unicast);
    std::string tsch;
    cmd.AddValue("tsch", "run TSCH with tsch-minimal, orchestra, alice, a3 or msf", tsch);
    cmd.Parse(argc, argv);
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(!stock || tdma::STOCK_CAN_CHECK_FCS));

    NodeContainer nodes = TdmaCreateGrid(NODES, NODES, 70);

    std::optional<LrWpanHelper> lrWpan;
    TdmaHelper tdma;
    NetDeviceContainer devices;
    if (stock)
    {
        devices = lrWpan.emplace().Install(nodes);
        tdma::AssociateStockToPan(devices, 0);
    }
    else
    {
        if (!tsch.empty())
        {
            tdma.EnableTsch(tsch);
            // Joining by scanning would take minutes.
            tdma.SetMacAttribute("StartJoined", BooleanValue(true));
            tdma.SetMacAttribute("OrchestraUnicastFrame", UintegerValue(5));
            tdma.SetMacAttribute("MinimalFrame", UintegerValue(3));
            tdma.SetMacAttribute("MsfFrame", UintegerValue(7));
        }
        devices = tdma.Install(nodes);
        TdmaHelper::SetSink(devices.Get(0));
        TdmaHelper::AssociateToPan(devices, 0);
    }
    if (unicast)
    {
        TdmaHelper::SetReceivers(devices, {{}, {0}, {1}, {2}});
    }

    InternetStackHelper internet;
    internet.SetIpv4StackInstall(false);
    internet.Install(nodes);
    SixLowPanHelper sixLowPan;
    sixLowPan.SetDeviceAttribute("UseMeshUnder", BooleanValue(meshUnder));
    Ipv6AddressHelper addresses("fd00:1::", Ipv6Prefix(64));
    Ipv6InterfaceContainer interfaces = addresses.Assign(sixLowPan.Install(devices));
    if (!meshUnder)
    {
        AddRoutes(nodes, interfaces);
    }

    // By name, since ns-3 has replaced this application. This script runs on all releases.
    auto [type, target, count, size] = tdma::PING;
    ObjectFactory ping(type);
    ping.Set(target, tdma::PingTarget(interfaces.GetAddress(LAST, 1)));
    ping.Set(count, UintegerValue(5));
    ping.Set(size, UintegerValue(16));
    Ptr<Application> pinger = ping.Create<Application>();
    pinger->SetAttributeFailSafe("LocalIpv6", Ipv6AddressValue(interfaces.GetAddress(0, 1)));
    pinger->SetStartTime(Seconds(10));
    nodes.Get(0)->AddApplication(pinger);
    uint32_t replies = 0;
    nodes.Get(0)->GetObject<Ipv6>()->TraceConnectWithoutContext(
        "LocalDeliver",
        MakeBoundCallback(&CountEchoReply, &replies));

    UdpServerHelper(PORT).Install(nodes.Get(0));
    UdpClientHelper client(interfaces.GetAddress(0, 1), PORT);
    client.SetAttribute("MaxPackets", UintegerValue(20));
    client.SetAttribute("PacketSize", UintegerValue(300));
    client.Install(nodes.Get(LAST)).Start(Seconds(20));

    FlowMonitorHelper flowMonitor;
    Ptr<FlowMonitor> flows = flowMonitor.InstallAll();
    TdmaHelper::EnableAirPcap("tdma-6lowpan.pcap", devices);

    Simulator::Stop(Seconds(50));
    Simulator::Run();

    std::cout << "ping: " << replies << " of 5 answered\n";
    for (const auto& [id, stats] : flows->GetFlowStats())
    {
        std::cout << "UDP: " << stats.rxPackets << " of " << stats.txPackets << " delivered";
        if (stats.rxPackets > 0)
        {
            std::cout << ", mean delay " << (stats.delaySum / stats.rxPackets).As(Time::MS);
        }
        std::cout << "\n";
    }
    flows->SerializeToXmlFile("tdma-6lowpan.xml", true, true);
    Simulator::Destroy();
    return 0;
}

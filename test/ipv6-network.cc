// SPDX-License-Identifier: GPL-2.0-only
// A user's IPv6 network on a grid, with the variations that test_ipv6.py asks for. It counts each
// datagram once, since the stock MAC repeats those whose ACK was lost.
#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/lr-wpan-tdma-module.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/sixlowpan-helper.h"

#include <iostream>

using namespace ns3;

namespace
{

struct Options
{
    std::string mac{"orchestra"};
    uint32_t nodes{30};
    uint32_t width{6};
    uint32_t packets{20};
    double stepM{50};
    double intervalS{60};
    bool answers{true};
    bool isStatic{false};
    bool hasHost{false};
    uint32_t roots{1};
    bool showsRoutes{false};
    bool isEarly{false};
    bool repairs{false};
    bool isStaggered{true};
    uint32_t uncounted{0};
};

NetDeviceContainer
InstallDevices(const Options& options, const NodeContainer& nodes, tdma::StockHelper& stock)
{
    TdmaHelper tdma;
    if (options.mac == "stock")
    {
        stock.SetChannel(tdma.GetChannel());
        NetDeviceContainer devices = stock.Install(nodes);
        tdma::AssociateStockToPan(devices, 0);
        TdmaHelper::EnableCapture(devices);
        return devices;
    }
    tdma.SetHardware(TdmaHardware::TYPICAL);
    if (options.mac == "cells")
    {
        tdma.EnableCells();
    }
    else if (options.mac != "two-phase")
    {
        tdma.EnableTsch(options.mac);
    }
    return tdma.Install(nodes);
}

/// Joins a host to the roots by wire. It sends through the first, which sends through the second.
Ipv6Address
AddHost(const Ptr<Node>& host, const NodeContainer& roots)
{
    Ipv6InterfaceContainer wire =
        Ipv6AddressHelper("fd01::", Ipv6Prefix(64))
            .Assign(SimpleNetDeviceHelper().Install(NodeContainer(host, roots)));
    wire.SetDefaultRoute(0, 1);
    if (roots.GetN() > 1)
    {
        wire.SetDefaultRoute(1, 2);
    }
    return wire.GetAddress(0, 1);
}

/// With host routes, and ns-3's own neighbour discovery for each next hop.
void
CopyTree(const std::vector<uint32_t>& parents, Ipv6InterfaceContainer& ip)
{
    for (uint32_t i = 1; i < parents.size(); i++)
    {
        auto [ipv6, index] = *(ip.Begin() + i);
        ipv6->SetAttribute("SendIcmpv6Redirect", BooleanValue(false));
        ip.SetForwarding(i, true);
        Ipv6StaticRoutingHelper().GetStaticRouting(ipv6)->AddHostRouteTo(
            ip.GetAddress(0, 1),
            ip.GetAddress(parents[i], 1),
            index);
    }
}

void
ShowRoutes(const NodeContainer& nodes, const NetDeviceContainer& devices)
{
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        auto routing = nodes.Get(i)->GetObject<TdmaIpv6Routing>();
        auto begin = [own = TdmaDeviceView::Get(devices.Get(i))->GetAddress()]() -> std::ostream& {
            return std::cout << Now().GetSeconds() << " " << own;
        };
        TdmaDeviceView::Listener listener;
        listener.finished = [begin](const TdmaTxItem& item, std::optional<TdmaDropReason> reason) {
            if (reason)
            {
                begin() << " drops " << item.packet->GetSize() << " bytes for " << item.destination
                        << ": " << *reason << "\n";
            }
        };
        TdmaDeviceView::Get(devices.Get(i))->Subscribe(listener);
        TdmaConnect<Mac16Address>(routing, "Parent", [begin](Mac16Address parent) {
            begin() << " parent " << parent << "\n";
        });
        TdmaConnect<uint16_t, uint16_t>(routing, "Rank", [begin](uint16_t, uint16_t rank) {
            begin() << " rank " << rank << "\n";
        });
    }
}

std::string
ReadText(const Ptr<const Packet>& packet)
{
    std::ostringstream bytes;
    packet->CopyData(&bytes, packet->GetSize());
    return bytes.str();
}

Options
ReadOptions(int argc, char** argv)
{
    Options options;
    CommandLine cmd;
    cmd.AddValue("mac", "stock, two-phase, cells or a TSCH scheduler", options.mac);
    cmd.AddValue("nodes", "on the grid", options.nodes);
    cmd.AddValue("width", "of the grid", options.width);
    cmd.AddValue("step", "between nodes (m)", options.stepM);
    cmd.AddValue("packets", "from each mote", options.packets);
    cmd.AddValue("interval", "between them (s)", options.intervalS);
    cmd.AddValue("answers", "whether the server answers", options.answers);
    cmd.AddValue("static", "copy a tree into static routes", options.isStatic);
    cmd.AddValue("host", "put the server behind the roots", options.hasHost);
    cmd.AddValue("roots", "0, 1, or 2 for the last node too", options.roots);
    cmd.AddValue("routes",
                 "print the routing's traces and tables, and each drop",
                 options.showsRoutes);
    cmd.AddValue("early", "send without waiting for routes", options.isEarly);
    cmd.AddValue("repair", "have the root begin a new version", options.repairs);
    cmd.AddValue("stagger",
                 "spread the motes' turns evenly, and not at random",
                 options.isStaggered);
    cmd.AddValue("uncounted", "the first datagrams of each mote", options.uncounted);
    cmd.Parse(argc, argv);
    return options;
}

} // namespace

int
main(int argc, char** argv)
{
    Options options = ReadOptions(argc, argv);
    NodeContainer nodes = TdmaCreateGrid(options.nodes, options.width, options.stepM);
    NodeContainer host(options.hasHost ? 1 : 0);
    tdma::StockHelper stock;
    NetDeviceContainer devices = InstallDevices(options, nodes, stock);

    TdmaRplHelper rpl;
    TdmaTreeHelper tree;
    InternetStackHelper internet;
    NodeContainer roots;
    for (uint32_t i = 0; i < options.roots; i++)
    {
        roots.Add(nodes.Get(i * (options.nodes - 1)));
        rpl.SetRoot(roots.Get(i));
    }
    rpl.SetRadio(TdmaRoutingHelper::USUAL_LEAST_DBM, TdmaHelper::GetErrors(TdmaHardware::TYPICAL));
    options.isStatic ? tree.Install(devices, 0) : internet.SetRoutingHelper(rpl);
    internet.Install(NodeContainer(nodes, host));
    Ipv6InterfaceContainer ip =
        Ipv6AddressHelper("fd00::", Ipv6Prefix(64)).Assign(SixLowPanHelper().Install(devices));
    Ipv6Address server = options.hasHost ? AddHost(host.Get(0), roots) : ip.GetAddress(0, 1);
    Ptr<Node> serverNode = options.hasHost ? host.Get(0) : nodes.Get(0);
    ApplicationContainer listeners = options.answers ? UdpEchoServerHelper(7).Install(serverNode)
                                                     : UdpServerHelper(7).Install(serverNode);

    std::set<std::string> arrived;
    auto count = [&](const Ptr<Application>& application) {
        TdmaConnect<Ptr<const Packet>>(application, "Rx", [&](const Ptr<const Packet>& packet) {
            if (ReadText(packet)[0] == '+')
            {
                arrived.insert(ReadText(packet));
            }
        });
    };
    uint32_t sent = 0;
    auto start = [&] {
        if (options.isStatic)
        {
            CopyTree(tree.GetParents(), ip);
        }
        auto phase = CreateObject<UniformRandomVariable>();
        for (uint32_t i = 1; i < options.nodes - (options.roots > 1 ? 1 : 0); i++)
        {
            UdpEchoClientHelper client(server, 7);
            client.SetAttribute("MaxPackets", UintegerValue(options.packets));
            client.SetAttribute("Interval", TimeValue(Seconds(options.intervalS)));
            auto application = StaticCast<UdpEchoClient>(client.Install(nodes.Get(i)).Get(0));
            application->SetStartTime(
                Seconds(options.intervalS *
                        (options.isStaggered ? 1.0 * i / options.nodes : phase->GetValue())));
            // Each datagram has a text of its own, with a plus if it counts. The next is filled in
            // as one is sent.
            auto fill = [&options,
                         client = PeekPointer(application),
                         i,
                         number = std::make_shared<uint32_t>()] {
                std::string text = (++*number > options.uncounted ? "+" : "-") + std::to_string(i);
                text += "/" + std::to_string(*number);
                text.resize(199, ' ');
                client->SetFill(text);
            };
            fill();
            TdmaConnect<Ptr<const Packet>>(application,
                                           "Tx",
                                           [&sent, fill](const Ptr<const Packet>& packet) {
                                               sent += ReadText(packet)[0] == '+' ? 1 : 0;
                                               Simulator::ScheduleNow(fill);
                                           });
            count(application);
        }
        if (options.repairs)
        {
            Simulator::Schedule(Seconds(options.intervalS),
                                [&] { TdmaRplHelper::GetRouter(nodes.Get(0))->Repair(); });
        }
        Simulator::Stop(Seconds(options.intervalS * (options.packets + 1) + 120));
    };
    if (!options.answers)
    {
        count(listeners.Get(0));
    }
    if (options.showsRoutes)
    {
        ShowRoutes(nodes, devices);
    }
    options.isEarly ? start() : options.isStatic ? tree.WhenRouted(start) : rpl.WhenRouted(start);
    if (options.showsRoutes)
    {
        TdmaHelper::EnableAirPcap("air.pcap", devices);
    }
    Simulator::Run();

    for (uint32_t i = 0; i < nodes.GetN() && options.showsRoutes; i++)
    {
        nodes.Get(i)->GetObject<Ipv6>()->GetRoutingProtocol()->PrintRoutingTable(
            Create<OutputStreamWrapper>(&std::cout));
    }
    std::cout << arrived.size() << " of " << sent << " arrived by " << Now().GetSeconds() << " s\n";
    Simulator::Destroy();
}

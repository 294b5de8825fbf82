// SPDX-License-Identifier: GPL-2.0-only
// Traffic in all directions and with several sinks, as a script sets it up.

#include "test-network.h"

namespace ns3::tests
{

namespace
{

constexpr auto END_TO_END = TdmaFlowId::END_TO_END;

void
UpAndDownShareTheRelays(TdmaTestCase& t)
{
    Line line(4);
    line.Install();
    TdmaTreeHelper tree;
    tree.Install(line.devices, 0);
    TdmaTrafficHelper traffic(Seconds(1), 40);
    traffic.InstallConvergecast(line.devices, tree);
    traffic.InstallDownward(line.devices, tree);
    traffic.InstallFlows(line.devices,
                         tree,
                         {{3, 1, Seconds(2)}, {1, TdmaFlow::NEIGHBORS, Seconds(5)}});
    tree.WhenRouted([&] { traffic.Start(Seconds(10)); });
    Line::RunFor(40);
    for (auto [from, to, packets] :
         {std::tuple{3, 0, 10}, {0, 3, 10}, {3, 1, 5}, {1, 2, 2}, {1, 0, 12}})
    {
        t.Equal(line.Flow(from, to, END_TO_END).txPackets, packets, "sent");
        t.Equal(line.Flow(from, to, END_TO_END).rxPackets, packets, "received");
    }
    t.Equal(line.Flow(0, 3, END_TO_END).timesForwarded, 20, "once by each relay");
}

void
AQueryCountsOnceWithItsRoundTrip(TdmaTestCase& t)
{
    for (bool losesAnswers : {false, true})
    {
        Line line(3);
        line.Install();
        TdmaRoutingHelper routing("ideal");
        routing.Install(line.devices, 0);
        routing.SetParents({0, 0, 1});
        TdmaTrafficHelper traffic(Seconds(1), 40);
        traffic.InstallQueries(line.devices, routing);
        line.RunUntilReady();
        line.SetLoss(0, losesAnswers ? 1 : 0);
        traffic.Start(Seconds(10));
        Line::RunFor(12);
        TdmaFlowStats flow = line.Flow(0, 2, END_TO_END);
        t.Equal(flow.txPackets, 10, "queries");
        t.Equal(flow.rxPackets, losesAnswers ? 0 : 10, "answered");
        t.Equal(flow.lostPackets, losesAnswers ? 10 : 0, "lost");
        t.Equal(flow.timesForwarded, losesAnswers ? 0 : 30, "four hops each");
        t.Equal(line.Flow(2, 0, END_TO_END).txPackets, 0, "an answer is no flow of its own");
        Simulator::Destroy();
    }
}

void
ASecondSinkHolds(TdmaTestCase& t)
{
    Line line(6);
    line.tdma.EnableCells();
    line.Install();
    TdmaHelper::SetSink(line.devices.Get(5));
    TdmaTreeHelper tree;
    tree.Install(line.devices, 0);
    TdmaTrafficHelper traffic(Seconds(1), 40);
    traffic.InstallConvergecast(line.devices, tree);
    TdmaReportHelper report;
    report.Install(line.devices);
    tree.WhenRouted([&] { traffic.Start(Seconds(10)); });
    Line::RunFor(40);
    t.True(tree.GetParents() == std::vector<uint32_t>{0, 0, 1, 4, 5, 5},
           "each goes to the nearer sink");
    t.Equal(report.GetSummary().offered, 40, "sinks make no packets");
    t.Equal(report.GetSummary().arrived, 40, "a packet counts at either");
}

void
ANetworkWithoutASinkSaysSo(TdmaTestCase& t)
{
    Line line(3);
    line.tdma.EnableCells();
    line.Install();
    TdmaReportHelper report;
    report.Install(line.devices);
    Line::RunFor(30);
    t.True(report.GetSummary().failure.find("no sink") != std::string::npos,
           report.GetSummary().failure);
}

void
ReadyMeansAllAtOnce(TdmaTestCase& t)
{
    Line line(2);
    line.tdma.EnableTsch("tsch-minimal");
    line.tdma.SetMacAttribute("StartJoined", BooleanValue(true));
    line.Install();
    // Node 1 has been in, but scans for ever after its restart. Node 0 is awaited until it is
    // switched off.
    line.Mac(0)->SetPowered(false);
    Line::RunFor(1);
    line.Mac(0)->SetPowered(true);
    bool isReady = false;
    TdmaHelper::WhenReady(line.devices, [&] { isReady = true; });
    line.Mac(1)->SetPowered(false);
    line.Mac(1)->SetPowered(true);
    Line::RunFor(1);
    line.Mac(0)->SetPowered(false);
    Line::RunFor(1);
    t.True(!isReady, "node 1 is out");
    line.Mac(1)->SetPowered(false);
    Line::RunFor(1);
    t.True(isReady, "now that none is awaited");
}

const TdmaTestSuite g_trafficSuite("lr-wpan-tdma-traffic",
                                   {TDMA_CASE(UpAndDownShareTheRelays),
                                    TDMA_CASE(AQueryCountsOnceWithItsRoundTrip),
                                    TDMA_CASE(ASecondSinkHolds),
                                    TDMA_CASE(ANetworkWithoutASinkSaysSo),
                                    TDMA_CASE(ReadyMeansAllAtOnce)});

} // namespace

} // namespace ns3::tests

// SPDX-License-Identifier: GPL-2.0-only
#include "test-network.h"

#include "ns3/mobility-model.h"
#include "ns3/simple-net-device.h"

#include <cmath>

namespace ns3::tests
{
namespace
{

void
ConflictsFollowTheReceiverSets(TdmaTestCase& t)
{
    TdmaGraph line{{1}, {0, 2}, {1, 3}, {2}};
    t.True(TdmaConflictGraph(line, line) == TdmaGraph{{1, 2}, {0, 2, 3}, {0, 1, 3}, {1, 2}},
           "broadcast: two hops");
    t.True(TdmaConflictGraph(line, {{}, {0}, {3}, {}}) == TdmaGraph{{1}, {0}, {3}, {2}},
           "exposed senders do not conflict, but a sender and its receiver do");
    t.Equal(TdmaLargestTwoHopSet(line), 3, "two-hop set");

    TdmaGraph pair{{1}, {0}};
    t.Equal(TdmaFindConflicts(pair, {{2, 4}, {2, 4}}).size(), 1, "one slot");
    t.Equal(TdmaFindConflicts(pair, {{2, 4}, {6, 8}}).size(), 1, "frames that divide");
    t.Equal(TdmaFindConflicts(pair, {{2, 4}, {5, 8}}).size(), 0, "apart");
    t.Equal(TdmaFindConflicts(pair, {{0, 0}, {0, 0}}).size(), 0, "no slots");
}

void
TheCliqueSearchAgreesWithBruteForce(TdmaTestCase& t)
{
    constexpr uint32_t SIZE = 13;
    auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(1);
    for (int trial = 0; trial < 100; trial++)
    {
        TdmaGraph graph(SIZE);
        std::vector<uint32_t> masks(SIZE);
        for (uint32_t a = 0; a < SIZE; a++)
        {
            masks[a] |= 1U << a;
            for (uint32_t b = a + 1; b < SIZE; b++)
            {
                if (random->GetValue(0, 100) < trial)
                {
                    graph[a].push_back(b);
                    graph[b].push_back(a);
                    masks[a] |= 1U << b;
                    masks[b] |= 1U << a;
                }
            }
        }
        int largest = 0;
        for (uint32_t set = 1; set < 1U << SIZE; set++)
        {
            uint32_t common = set;
            for (uint32_t a = 0; a < SIZE; a++)
            {
                common &= (set >> a & 1) != 0 ? masks[a] : set;
            }
            largest = std::max(largest, common == set ? __builtin_popcount(set) : 0);
        }
        t.Equal(TdmaLargestClique(graph), largest, "exact");
        t.True(TdmaLargestClique(graph, 3) <= static_cast<uint32_t>(largest), "cut off: a bound");
    }
}

void
EachComponentHasAShortestHopTree(TdmaTestCase& t)
{
    TdmaGraph links{{1, 3}, {0, 2}, {1, 3}, {0, 2}, {5}, {4}, {}};
    std::vector<uint32_t> parents = TdmaShortestHopTree(links, 2);
    t.True(parents == std::vector<uint32_t>{1, 2, 2, 2, 4, 4, 6}, "parents");
    t.True(TdmaReceiverSets(links, parents, TdmaMode::UNICAST) ==
               TdmaGraph{{1}, {2}, {}, {2}, {}, {4}, {}},
           "unicast");
    t.True(TdmaReceiverSets(links, parents, TdmaMode::MULTICAST) ==
               TdmaGraph{{1}, {0, 2}, {1, 3}, {2}, {5}, {4}, {}},
           "multicast");
}

void
EndToEndFlowsAccountForEveryPacket(TdmaTestCase& t)
{
    Line line(4);
    // Another device first, and a node without ours, so that no index matches a node id.
    line.nodes.Get(1)->AddDevice(CreateObject<SimpleNetDevice>());
    line.nodes = NodeContainer(line.nodes.Get(3), line.nodes.Get(2), line.nodes.Get(1));
    line.Install();
    line.RunUntilReady();
    line.SetLoss(0, 0.3);
    TdmaTrafficHelper traffic(MilliSeconds(100), 30);
    traffic.InstallConvergecast(line.devices, {0, 0, 1});
    traffic.AssignStreams(500);
    traffic.Start(Seconds(20));
    Line::RunFor(21);

    TdmaFlowStats far = line.Flow(2, 0, TdmaFlowId::END_TO_END);
    TdmaFlowStats near = line.Flow(1, 0, TdmaFlowId::END_TO_END);
    t.True(traffic.IsDrained(), "drained");
    t.Equal(far.txPackets, 200, "generated");
    t.Near(static_cast<double>(far.rxPackets), 140, 25, "delivered");
    t.Equal(far.drops[TdmaDropReason::LOST_ON_AIR].packets, 200 - far.rxPackets, "the rest");
    t.Equal(far.timesForwarded, far.rxPackets, "forwarded once each");
    t.Equal(near.timesForwarded, 0, "one hop");
    t.Equal(line.Flow(2, 1).rxPackets, 200, "the first hop loses none");
    t.Equal(line.Flow(1, 0).txPackets, 400, "the last hop carries both flows");
    t.Equal(line.Flow(1, 0).rxPackets, far.rxPackets + near.rxPackets, "and delivers both");
}

void
StatisticsMatchAWorkedExample(TdmaTestCase& t)
{
    TdmaFlowStats stats;
    stats.AddReceived(MilliSeconds(0), MilliSeconds(10), 30);
    stats.AddReceived(MilliSeconds(1000), MilliSeconds(1004), 45);
    t.Equal(stats.delaySum, MilliSeconds(14), "delay");
    t.Equal(stats.jitterSum, MilliSeconds(6), "jitter");
    using Bins = TdmaFlowStats::Histogram;
    t.True(stats.delayHistogram == Bins{{4, 1}, {10, 1}}, "delay bins");
    t.True(stats.packetSizeHistogram == Bins{{1, 1}, {2, 1}}, "size bins");
    t.True(stats.flowInterruptionsHistogram == Bins{{3, 1}}, "a gap of 994 ms");
}

void
ShadowingIsNormalFixedAndSymmetric(TdmaTestCase& t)
{
    Line line(100);
    auto model = CreateObject<TdmaShadowingLossModel>();
    model->AssignStreams(1);
    double sum = 0;
    double squares = 0;
    double beyondSigma = 0;
    for (uint32_t a = 0; a < 100; a++)
    {
        for (uint32_t b = 0; b < a; b++)
        {
            auto here = line.nodes.Get(a)->GetObject<MobilityModel>();
            auto there = line.nodes.Get(b)->GetObject<MobilityModel>();
            double db = model->CalcRxPower(0, here, there);
            t.Equal(model->CalcRxPower(0, there, here), db, "both ways");
            sum += db;
            squares += db * db;
            beyondSigma += std::abs(db) > 4 ? 1 : 0;
        }
    }
    t.Near(sum / 4950, 0, 0.2, "mean");
    t.Near(std::sqrt(squares / 4950), 4, 0.15, "deviation");
    t.Near(beyondSigma / 4950, 0.317, 0.02, "tails");
}

const TdmaTestSuite g_helperSuite("lr-wpan-tdma-helper",
                                  {TDMA_CASE(ConflictsFollowTheReceiverSets),
                                   TDMA_CASE(TheCliqueSearchAgreesWithBruteForce),
                                   TDMA_CASE(EachComponentHasAShortestHopTree),
                                   TDMA_CASE(EndToEndFlowsAccountForEveryPacket),
                                   TDMA_CASE(StatisticsMatchAWorkedExample),
                                   TDMA_CASE(ShadowingIsNormalFixedAndSymmetric)});

} // namespace
} // namespace ns3::tests

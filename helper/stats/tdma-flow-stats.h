// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_STATS_H
#define TDMA_FLOW_STATS_H

#include "ns3/nstime.h"
#include "ns3/tdma-tx-item.h"

#include <functional>
#include <map>
#include <tuple>

namespace ns3
{

struct TdmaFlowId
{
    /// The values stand in for port numbers in the XML.
    enum Scope
    {
        ONE_HOP = 1,
        END_TO_END = 2
    };

    Scope scope;
    Mac16Address source;
    Mac16Address destination;

    bool operator<(const TdmaFlowId& other) const
    {
        return std::tie(scope, source, destination) <
               std::tie(other.scope, other.source, other.destination);
    }
};

/// FlowMonitor's statistics, under its names. Delays run from when a packet was queued.
struct TdmaFlowStats
{
    /// Counts by bin. Empty bins take no memory.
    using Histogram = std::map<uint64_t, uint64_t>;

    // FlowMonitor's default bins.
    static constexpr int64_t DELAY_BIN_NS = 1'000'000;
    static constexpr int64_t INTERRUPTION_BIN_NS = 250'000'000;
    static constexpr uint32_t SIZE_BIN_BYTES = 20;

    struct Drops
    {
        uint64_t packets{0};
        uint64_t bytes{0};
    };

    Time timeFirstTxPacket;
    Time timeFirstRxPacket;
    Time timeLastTxPacket;
    Time timeLastRxPacket;
    Time delaySum;
    Time jitterSum;
    Time lastDelay;
    uint64_t txBytes{0};
    uint64_t rxBytes{0};
    uint64_t txPackets{0};
    uint64_t rxPackets{0};
    uint64_t lostPackets{0};
    uint64_t timesForwarded{0};
    uint64_t airPackets{0}; ///< Those of txPackets that the source put on the air.
    std::map<TdmaDropReason, Drops> drops;
    Histogram delayHistogram;
    Histogram jitterHistogram;
    Histogram packetSizeHistogram;
    Histogram flowInterruptionsHistogram;

    void AddSent(const Time& queued, uint32_t bytes);
    void AddReceived(const Time& queued, const Time& now, uint32_t bytes);
    void AddLost(TdmaDropReason reason, uint32_t bytes);
};

/// Is told what becomes of the packets that count. Any of these may be empty.
struct TdmaFlowObserver
{
    /// A packet that a flow has lost.
    struct Loss
    {
        Mac16Address holder;  ///< The node that held it last.
        Mac16Address nextHop; ///< Where it was to go from there. Without a route, its destination.
        TdmaDropReason reason;
    };

    std::function<void(TdmaFlowId::Scope scope, const Time& made)> offered;
    std::function<void(TdmaFlowId::Scope scope, const Time& made)> arrived;
    std::function<void(TdmaFlowId::Scope scope, const Loss& loss)> lost;
};

using TdmaFlows = std::map<TdmaFlowId, TdmaFlowStats>;

/// Writes FlowMonitor's XML, with all times multiplied by \p timeScale. Throws TdmaFileError.
void TdmaWriteFlows(const TdmaFlows& flows,
                    const std::string& filename,
                    bool histograms = true,
                    double timeScale = 1);

} // namespace ns3

#endif

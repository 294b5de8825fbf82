// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_H
#define TDMA_FLOW_H

#include "tdma-traffic-source.h"

namespace ns3
{

/// The packets from one node to one destination. Nodes are indices among the devices.
struct TdmaFlow
{
    /// As either end: a sink, whichever serves.
    static constexpr uint32_t SINK = UINT32_MAX;
    /// As the destination: all neighbours, by one broadcast.
    static constexpr uint32_t NEIGHBORS = UINT32_MAX - 1;

    uint32_t source{0};
    uint32_t destination{SINK};
    // Without a value, these are the traffic helper's.
    std::optional<Time> interval{};
    std::optional<uint32_t> payloadBytes{};
    std::optional<TdmaArrivals> arrivals{};
    /// From a sink: the destination answers each packet, which counts once the answer is at a sink.
    bool isQuery{false};
};

} // namespace ns3

#endif

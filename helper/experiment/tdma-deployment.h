// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DEPLOYMENT_H
#define TDMA_DEPLOYMENT_H

#include "../report/tdma-network.h"
#include "tdma-plan.h"

#include "ns3/tdma-events.h"
#include "ns3/tdma-movement.h"

namespace ns3::tdma
{

/// Each purpose has random streams of its own, so that no flag disturbs another's numbers.
enum Stream : int64_t
{
    PLACES_STREAM = 0,
    SHADOWING_STREAM = 1,
    STRENGTH_STREAM = 50,
    REDRAW_STREAM = 100,
    DEVICE_STREAMS = 1'000'000,
    LOSS_STREAMS = 2'000'000,
    TRAFFIC_STREAMS = 3'000'000,
    TREE_STREAMS = 4'000'000,
    WARM_UP_STREAMS = 5'000'000,
    WIFI_STREAMS = 6'000'000
};

/// A network that has been built from a plan, with all that is to happen to it.
struct Deployment : Network
{
    NodeContainer nodes;
    Ptr<SpectrumChannel> channel;
    std::optional<TdmaRoutingHelper> routing; ///< Unless neither the MAC nor the traffic needs any.
    std::vector<uint32_t> firstParents;       ///< On the ideal tree, with all nodes on.
    bool hasFixedRoutes{false};               ///< They come from a file, and are never mended.
    std::vector<TdmaFlow> flows;              ///< Of the file, if there is one.
    /// Under --replay, the links on the first channel in use, unless the set-up hops; and on the
    /// mean of all in the trace.
    Ptr<PropagationLossModel> firstChannelLoss;
    Ptr<PropagationLossModel> allChannelsLoss;
    std::vector<TdmaPowerEvent> events;
    std::vector<std::vector<TdmaLeg>> legs; ///< Empty without a trace.
    Time duration;
};

/// Throws InputError.
Deployment Deploy(const Plan& plan);

} // namespace ns3::tdma

#endif

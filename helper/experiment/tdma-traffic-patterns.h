// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TRAFFIC_PATTERNS_H
#define TDMA_TRAFFIC_PATTERNS_H

#include "tdma-choices.h"
#include "tdma-scenario.h"

#include "ns3/tdma-flow-stats.h"
#include "ns3/tdma-traffic-helper.h"

namespace ns3::tdma
{

struct Deployment;

/// One value of --traffic. No other code tests a pattern's name.
struct TrafficPattern
{
    /// What one node sends.
    struct Load
    {
        uint32_t sources{0}; ///< Whose packets it carries, with itself.
        bool isUnicast{true};
    };

    std::string name;
    TdmaFlowId::Scope scope{TdmaFlowId::ONE_HOP}; ///< Of the flows that it is judged by.
    bool collects{false}; ///< Packets follow the routes, and count at the sink.
    /// Once the network is ready. Null if there is no traffic, and so are the next two.
    void (*install)(TdmaTrafficHelper& traffic, const Deployment& network){nullptr};
    /// The ideal routes or the receivers have changed. With \p isBroadcast, a node sends to all
    /// its neighbours, whoever they are.
    void (*follow)(TdmaTrafficHelper& traffic, const Deployment& network, bool isBroadcast){
        nullptr};
    /// May be null also where there is traffic.
    std::vector<Load> (*findLoads)(const Deployment& network){nullptr};
    bool goesDown{false};  ///< Packets follow the routes, and may go away from the sink.
    std::string outcome{}; ///< What a packet that counts has done, in words.

    bool HasTraffic() const
    {
        return install != nullptr;
    }

    bool NeedsRoutes() const
    {
        return collects || goesDown;
    }

    /// Whether its flows would count the broadcasts of a routing protocol too.
    bool CountsBroadcasts() const
    {
        return HasTraffic() && scope == TdmaFlowId::ONE_HOP;
    }
};

std::vector<TrafficPattern> ListTrafficPatterns();
/// That of its `traffic`, or of its `flows`. Throws InputError.
TrafficPattern FindTrafficPattern(const TdmaScenario& scenario);

} // namespace ns3::tdma

#endif

// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-traffic-patterns.h"

#include "tdma-deployment.h"

namespace ns3::tdma
{
namespace
{

/// Every node sends to the sink.
TrafficPattern
DescribeConvergecast()
{
    TrafficPattern pattern{"convergecast", TdmaFlowId::END_TO_END, true};
    pattern.install = [](TdmaTrafficHelper& traffic, const Deployment& network) {
        if (network.hasTree)
        {
            traffic.InstallConvergecast(network.devices, *network.routing);
            return;
        }
        // Ideal routes also give each component without the sink a root to send to.
        traffic.InstallConvergecast(network.devices, network.firstParents);
        traffic.SetParents(network.firstParents, network.sink);
    };
    pattern.follow = [](TdmaTrafficHelper& traffic, const Deployment& network, bool) {
        if (!network.hasTree)
        {
            traffic.SetParents(network.parents, network.sink);
        }
    };
    pattern.findLoads = [](const Deployment& network) {
        std::vector<uint32_t> parents = network.GetRoutes();
        std::vector<TrafficPattern::Load> loads(parents.size());
        for (uint32_t i = 0; i < parents.size(); i++)
        {
            for (uint32_t hop = i, hops = 0; parents[hop] != hop && hops++ < parents.size();
                 hop = parents[hop])
            {
                loads[hop].sources++;
            }
        }
        return loads;
    };
    return pattern;
}

/// Every node sends to its receivers, with one frame for all.
TrafficPattern
DescribeNeighbors()
{
    TrafficPattern pattern{"neighbors"};
    pattern.install = [](TdmaTrafficHelper& traffic, const Deployment& network) {
        traffic.InstallNeighbors(network.devices, network.receivers);
    };
    pattern.follow = [](TdmaTrafficHelper& traffic, const Deployment& network, bool isBroadcast) {
        traffic.SetReceivers(network.receivers, isBroadcast);
    };
    pattern.findLoads = [](const Deployment& network) {
        std::vector<TrafficPattern::Load> loads;
        for (const auto& receivers : network.receivers)
        {
            loads.push_back({receivers.empty() ? 0U : 1U, receivers.size() == 1});
        }
        return loads;
    };
    return pattern;
}

} // namespace

std::vector<TrafficPattern>
ListTrafficPatterns()
{
    return {DescribeConvergecast(), DescribeNeighbors(), {"none"}};
}

TrafficPattern
FindTrafficPattern(const std::string& name)
{
    std::vector<TrafficPattern> patterns = ListTrafficPatterns();
    return patterns[Choose("traffic", name, ListNames(patterns))];
}

} // namespace ns3::tdma

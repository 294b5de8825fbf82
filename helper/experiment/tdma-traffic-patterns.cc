// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-traffic-patterns.h"

#include "tdma-deployment.h"

namespace ns3::tdma
{
namespace
{

/// For so many packets from each node up to the sink, and from there down to each node.
std::vector<TrafficPattern::Load>
CountLoads(const Deployment& network, uint32_t up, uint32_t down)
{
    std::vector<uint32_t> parents = network.GetRoutes();
    std::vector<TrafficPattern::Load> loads(parents.size());
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        for (uint32_t hop = i, hops = 0; parents[hop] != hop && hops++ < parents.size();
             hop = parents[hop])
        {
            loads[hop].sources += up;
            loads[parents[hop]].sources += down;
        }
    }
    return loads;
}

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
        traffic.SetParents(network.firstParents, network.sinks[0]);
    };
    pattern.follow = [](TdmaTrafficHelper& traffic, const Deployment& network, bool) {
        if (!network.hasTree)
        {
            traffic.SetParents(network.parents, network.sinks[0]);
        }
    };
    pattern.findLoads = [](const Deployment& network) { return CountLoads(network, 1, 0); };
    return pattern;
}

/// Along routes that the routers keep up to date themselves.
TrafficPattern
DescribeRouted(const std::string& name, decltype(TrafficPattern::install) install)
{
    TrafficPattern pattern{name, TdmaFlowId::END_TO_END, false, install};
    pattern.follow = [](TdmaTrafficHelper&, const Deployment&, bool) {};
    pattern.goesDown = true;
    return pattern;
}

/// The sink sends to every node.
TrafficPattern
DescribeDown()
{
    TrafficPattern pattern =
        DescribeRouted("down", [](TdmaTrafficHelper& traffic, const Deployment& network) {
            traffic.InstallDownward(network.devices, *network.routing);
        });
    pattern.findLoads = [](const Deployment& network) { return CountLoads(network, 0, 1); };
    return pattern;
}

/// The same, and the node answers.
TrafficPattern
DescribeQuery()
{
    TrafficPattern pattern =
        DescribeRouted("query", [](TdmaTrafficHelper& traffic, const Deployment& network) {
            traffic.InstallQueries(network.devices, *network.routing);
        });
    pattern.findLoads = [](const Deployment& network) { return CountLoads(network, 1, 1); };
    pattern.outcome = "were answered";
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
    return {DescribeConvergecast(), DescribeNeighbors(), DescribeDown(), DescribeQuery(), {"none"}};
}

TrafficPattern
FindTrafficPattern(const TdmaScenario& scenario)
{
    if (!scenario.flows.empty())
    {
        if (scenario.traffic != TdmaScenario().traffic)
        {
            throw InputError("--flows cannot go with --traffic=" + scenario.traffic);
        }
        return DescribeRouted("flows", [](TdmaTrafficHelper& traffic, const Deployment& network) {
            traffic.InstallFlows(network.devices, *network.routing, network.flows);
        });
    }
    std::vector<TrafficPattern> patterns = ListTrafficPatterns();
    return patterns[Choose("traffic", scenario.traffic, ListNames(patterns))];
}

} // namespace ns3::tdma

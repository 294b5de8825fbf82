// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TOPOLOGY_H
#define TDMA_TOPOLOGY_H

#include "ns3/mobility-model.h"
#include "ns3/node-container.h"
#include "ns3/propagation-loss-model.h"

#include <functional>
#include <vector>

namespace ns3
{

/// For each node, the sorted indices of the nodes that it points to.
using TdmaGraph = std::vector<std::vector<uint32_t>>;

/// Whom a node sends to.
enum class TdmaMode
{
    BROADCAST, ///< All its neighbours.
    UNICAST,   ///< Its parent.
    MULTICAST  ///< Its parent and its children.
};

/// Whether a pair has a path gain of \p gainDb or more in both directions.
bool TdmaIsLink(const Ptr<MobilityModel>& a,
                const Ptr<MobilityModel>& b,
                const Ptr<PropagationLossModel>& loss,
                double gainDb);

/// The pairs with a path gain of \p gainDb or more in both directions.
/// \p found, if given, is told each node and its number of links, and can end the search by
/// throwing.
TdmaGraph TdmaFindLinks(const NodeContainer& nodes,
                        const Ptr<PropagationLossModel>& loss,
                        double gainDb,
                        const std::function<void(uint32_t node, size_t links)>& found = nullptr);

/// The same for radios at these places.
TdmaGraph TdmaFindLinksAt(const std::vector<Ptr<MobilityModel>>& places,
                          const Ptr<PropagationLossModel>& loss,
                          double gainDb,
                          const std::function<void(uint32_t node, size_t links)>& found = nullptr);

/**
 * Each node's parent on a shortest-hop tree to \p sink. A component without the sink has its first
 * node as the root. A root is its own parent.
 */
std::vector<uint32_t> TdmaShortestHopTree(const TdmaGraph& links, uint32_t sink);

/// The same to the nearest of several sinks.
std::vector<uint32_t> TdmaShortestHopTree(const TdmaGraph& links,
                                          const std::vector<uint32_t>& sinks);
/// The root above each node. A node below a loop of parents gets one of that loop.
std::vector<uint32_t> TdmaFindRoots(const std::vector<uint32_t>& parents);

/// A shortest-hop tree in which a node keeps its \p old parent while that is a neighbour nearer to
/// the root.
std::vector<uint32_t> TdmaMendTree(const TdmaGraph& links,
                                   uint32_t sink,
                                   const std::vector<uint32_t>& old);
std::vector<uint32_t> TdmaMendTree(const TdmaGraph& links,
                                   const std::vector<uint32_t>& sinks,
                                   const std::vector<uint32_t>& old);

/// The graph without the edges of the nodes that are off.
TdmaGraph TdmaKeepOn(TdmaGraph graph, const std::vector<bool>& isOn);
/// The edges that are in both.
TdmaGraph TdmaIntersect(const TdmaGraph& a, const TdmaGraph& b);

TdmaGraph TdmaReceiverSets(const TdmaGraph& links,
                           const std::vector<uint32_t>& parents,
                           TdmaMode mode);

} // namespace ns3

#endif

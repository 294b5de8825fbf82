// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-topology.h"

#include "tdma-boost-graph.h"

#include "ns3/abort.h"
#include "ns3/mobility-model.h"
#include "ns3/tdma-control-plane.h"
#include "ns3/tdma-link-table.h"
#include "ns3/tdma-loss-profile.h"

#include <boost/geometry/algorithms/disjoint.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/graph/breadth_first_search.hpp>

#include <algorithm>
#include <numeric>

namespace ns3
{
namespace
{

TdmaGraph
FindListedLinks(const std::vector<Ptr<MobilityModel>>& places,
                const Ptr<TdmaLinkTable>& table,
                double gainDb,
                const std::function<void(uint32_t node, size_t links)>& found)
{
    std::unordered_map<const MobilityModel*, uint32_t> indices;
    for (uint32_t i = 0; i < places.size(); i++)
    {
        indices[PeekPointer(places[i])] = i;
    }
    TdmaGraph links(places.size());
    for (uint32_t a = 0; a < places.size(); a++)
    {
        for (const TdmaLinkTable::Link& link : table->GetLinks(places[a]))
        {
            if (auto b = indices.find(PeekPointer(link.to));
                b != indices.end() && TdmaIsLink(places[a], link.to, table, gainDb))
            {
                links[a].push_back(b->second);
            }
        }
        std::sort(links[a].begin(), links[a].end());
        if (found)
        {
            found(a, links[a].size());
        }
    }
    return links;
}

} // namespace

bool
TdmaIsLink(const Ptr<MobilityModel>& a,
           const Ptr<MobilityModel>& b,
           const Ptr<PropagationLossModel>& loss,
           double gainDb)
{
    // Rounded as the nodes round it, so that both agree on a pair exactly at the range.
    return TdmaToCentiDbm(loss->CalcRxPower(0, a, b)) >= TdmaToCentiDbm(gainDb) &&
           TdmaToCentiDbm(loss->CalcRxPower(0, b, a)) >= TdmaToCentiDbm(gainDb);
}

TdmaGraph
TdmaFindLinks(const NodeContainer& nodes,
              const Ptr<PropagationLossModel>& loss,
              double gainDb,
              const std::function<void(uint32_t node, size_t links)>& found)
{
    std::vector<Ptr<MobilityModel>> places;
    for (uint32_t i = 0; i < nodes.GetN(); i++)
    {
        places.push_back(nodes.Get(i)->GetObject<MobilityModel>());
        NS_ABORT_MSG_UNLESS(places.back(), "node " << nodes.Get(i)->GetId() << " has no position");
    }
    return TdmaFindLinksAt(places, loss, gainDb, found);
}

TdmaGraph
TdmaFindLinksAt(const std::vector<Ptr<MobilityModel>>& places,
                const Ptr<PropagationLossModel>& loss,
                double gainDb,
                const std::function<void(uint32_t node, size_t links)>& found)
{
    if (auto table = DynamicCast<TdmaLinkTable>(loss))
    {
        return FindListedLinks(places, table, gainDb, found);
    }
    TdmaLossProfile profile(loss);
    double reachM = std::numeric_limits<double>::max() / 4;
    if (profile.IsBounded())
    {
        double roundingDb = 0.01;
        reachM =
            std::min(reachM, profile.GetMedianReach(gainDb - profile.GetHeadroomDb() - roundingDb));
    }
    namespace geometry = boost::geometry;
    using Point = geometry::model::point<double, 2, geometry::cs::cartesian>;
    std::vector<std::pair<Point, uint32_t>> points;
    for (uint32_t i = 0; i < places.size(); i++)
    {
        points.emplace_back(Point(places[i]->GetPosition().x, places[i]->GetPosition().y), i);
    }
    geometry::index::rtree<std::pair<Point, uint32_t>, geometry::index::quadratic<16>> tree(points);

    TdmaGraph links(places.size());
    for (uint32_t a = 0; a < places.size(); a++)
    {
        Vector p = places[a]->GetPosition();
        geometry::model::box<Point> box({p.x - reachM, p.y - reachM}, {p.x + reachM, p.y + reachM});
        points.clear();
        tree.query(geometry::index::intersects(box), std::back_inserter(points));
        for (const auto& [point, b] : points)
        {
            if (a < b && TdmaIsLink(places[a], places[b], loss, gainDb))
            {
                links[a].push_back(b);
                links[b].push_back(a);
            }
        }
        std::sort(links[a].begin(), links[a].end());
        if (found)
        {
            found(a, links[a].size());
        }
    }
    return links;
}

std::vector<uint32_t>
TdmaShortestHopTree(const TdmaGraph& links, uint32_t sink)
{
    return TdmaShortestHopTree(links, std::vector{sink});
}

std::vector<uint32_t>
TdmaFindRoots(const std::vector<uint32_t>& parents)
{
    std::vector<uint32_t> roots = parents;
    // Each pass doubles the hops that an entry spans.
    for (size_t hops = 1; hops < roots.size(); hops *= 2)
    {
        for (uint32_t& root : roots)
        {
            root = roots[root];
        }
    }
    return roots;
}

std::vector<uint32_t>
TdmaShortestHopTree(const TdmaGraph& links, const std::vector<uint32_t>& sinks)
{
    for (uint32_t sink : sinks)
    {
        NS_ABORT_MSG_IF(sink >= links.size(), "the sink is not among the nodes");
    }
    boost::adjacency_list<> graph = TdmaToBoost(links);
    std::vector<uint32_t> parents(links.size());
    std::iota(parents.begin(), parents.end(), 0);
    std::vector<boost::default_color_type> colors(links.size(), boost::white_color);
    auto grow = [&](const std::vector<uint32_t>& roots) {
        boost::queue<size_t> queue;
        auto recorder = boost::record_predecessors(parents.data(), boost::on_tree_edge());
        boost::breadth_first_visit(graph,
                                   roots.begin(),
                                   roots.end(),
                                   queue,
                                   boost::make_bfs_visitor(recorder),
                                   colors.data());
    };
    grow(sinks);
    for (uint32_t node = 0; node < links.size(); node++)
    {
        if (colors[node] == boost::white_color)
        {
            grow({node});
        }
    }
    return parents;
}

std::vector<uint32_t>
TdmaMendTree(const TdmaGraph& links, uint32_t sink, const std::vector<uint32_t>& old)
{
    return TdmaMendTree(links, std::vector{sink}, old);
}

std::vector<uint32_t>
TdmaMendTree(const TdmaGraph& links,
             const std::vector<uint32_t>& sinks,
             const std::vector<uint32_t>& old)
{
    std::vector<uint32_t> parents = TdmaShortestHopTree(links, sinks);
    std::vector<uint32_t> depths(links.size());
    for (uint32_t node = 0; node < links.size(); node++)
    {
        for (uint32_t above = node; parents[above] != above; above = parents[above])
        {
            depths[node]++;
        }
    }
    for (uint32_t node = 0; node < links.size(); node++)
    {
        if (depths[old.at(node)] < depths[node] &&
            std::binary_search(links[node].begin(), links[node].end(), old[node]))
        {
            parents[node] = old[node];
        }
    }
    return parents;
}

TdmaGraph
TdmaKeepOn(TdmaGraph graph, const std::vector<bool>& isOn)
{
    for (size_t i = 0; i < graph.size(); i++)
    {
        auto isOff = [&](uint32_t other) { return !isOn[i] || !isOn[other]; };
        graph[i].erase(std::remove_if(graph[i].begin(), graph[i].end(), isOff), graph[i].end());
    }
    return graph;
}

TdmaGraph
TdmaIntersect(const TdmaGraph& a, const TdmaGraph& b)
{
    TdmaGraph both(a.size());
    for (size_t i = 0; i < a.size(); i++)
    {
        std::set_intersection(a[i].begin(),
                              a[i].end(),
                              b[i].begin(),
                              b[i].end(),
                              std::back_inserter(both[i]));
    }
    return both;
}

TdmaGraph
TdmaReceiverSets(const TdmaGraph& links, const std::vector<uint32_t>& parents, TdmaMode mode)
{
    TdmaGraph receivers(links.size());
    for (uint32_t node = 0; node < links.size(); node++)
    {
        for (uint32_t other : links[node])
        {
            if (mode == TdmaMode::BROADCAST || parents.at(node) == other ||
                (mode == TdmaMode::MULTICAST && parents.at(other) == node))
            {
                receivers[node].push_back(other);
            }
        }
    }
    return receivers;
}

} // namespace ns3

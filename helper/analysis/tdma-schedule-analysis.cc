// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-schedule-analysis.h"

#include "ns3/tdma-device-view.h"

#include "ns3/tdma-lr-wpan-net-device.h"

#include <boost/dynamic_bitset.hpp>

#include <algorithm>
#include <numeric>

namespace ns3
{
namespace
{

/// Branch and bound within one node's neighbourhood, bounded by greedy colouring.
class CliqueSearch
{
  public:
    explicit CliqueSearch(uint64_t maxSteps)
        : m_stepsLeft(maxSteps)
    {
    }

    /// Looks for cliques of one node and some of its \p neighbors, which are sorted.
    void Search(const TdmaGraph& graph, const std::vector<uint32_t>& neighbors)
    {
        if (neighbors.size() + 1 <= m_best || (m_stepsLeft == 0 && m_best > 0))
        {
            return;
        }
        m_adjacent.assign(neighbors.size(), Set(neighbors.size()));
        for (size_t a = 0; a < neighbors.size(); a++)
        {
            const auto& row = graph[neighbors[a]];
            auto next = row.begin();
            for (size_t b = 0; b < neighbors.size(); b++)
            {
                next = std::lower_bound(next, row.end(), neighbors[b]);
                m_adjacent[a][b] = next != row.end() && *next == neighbors[b];
            }
        }
        Grow(1, ~Set(neighbors.size()));
    }

    uint32_t GetBest() const
    {
        return m_best;
    }

  private:
    using Set = boost::dynamic_bitset<>;

    void Grow(uint32_t size, Set candidates)
    {
        m_best = std::max(m_best, size);
        std::vector<std::pair<size_t, uint32_t>> colored;
        Set uncolored = candidates;
        for (uint32_t color = 1; uncolored.any(); color++)
        {
            Set open = uncolored;
            for (size_t v = open.find_first(); v != Set::npos; v = open.find_next(v))
            {
                open -= m_adjacent[v];
                uncolored.reset(v);
                colored.emplace_back(v, color);
            }
        }
        m_stepsLeft -= std::min<uint64_t>(m_stepsLeft, colored.size());
        for (auto it = colored.rbegin();
             it != colored.rend() && size + it->second > m_best && m_stepsLeft > 0;
             ++it)
        {
            Grow(size + 1, candidates & m_adjacent[it->first]);
            candidates.reset(it->first);
        }
    }

    std::vector<Set> m_adjacent;
    uint64_t m_stepsLeft;
    uint32_t m_best{0};
};

} // namespace

TdmaSchedule
TdmaGetSchedule(const NetDeviceContainer& devices)
{
    TdmaSchedule schedule;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        auto device = DynamicCast<TdmaLrWpanNetDevice>(devices.Get(i));
        schedule.push_back(
            device && !device->GetMac()->HoldsElections()
                ? TdmaAssignment{device->GetMac()->GetSlot(), device->GetMac()->GetFrameSlots()}
                : TdmaAssignment());
    }
    return schedule;
}

TdmaGraph
TdmaGetReceivers(const NetDeviceContainer& devices)
{
    std::map<Mac16Address, uint32_t> indices;
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        indices[TdmaDeviceView::Get(devices.Get(i))->GetAddress()] = i;
    }
    TdmaGraph receivers(devices.GetN());
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        for (Mac16Address address : TdmaDeviceView::Get(devices.Get(i))->GetReceivers())
        {
            if (auto found = indices.find(address); found != indices.end())
            {
                receivers[i].push_back(found->second);
            }
        }
        std::sort(receivers[i].begin(), receivers[i].end());
    }
    return receivers;
}

TdmaGraph
TdmaConflictGraph(const TdmaGraph& links, const TdmaGraph& receivers)
{
    TdmaGraph graph(links.size());
    std::vector<size_t> joinedTo(links.size(), links.size());
    for (uint32_t sender = 0; sender < links.size(); sender++)
    {
        joinedTo[sender] = sender;
        auto join = [&](uint32_t other) {
            if (joinedTo[other] != sender)
            {
                joinedTo[other] = sender;
                graph[sender].push_back(other);
                graph[other].push_back(sender);
            }
        };
        for (uint32_t receiver : receivers.at(sender))
        {
            join(receiver);
            std::for_each(links.at(receiver).begin(), links.at(receiver).end(), join);
        }
    }
    for (auto& row : graph)
    {
        std::sort(row.begin(), row.end());
        row.erase(std::unique(row.begin(), row.end()), row.end());
    }
    return graph;
}

std::vector<std::pair<uint32_t, uint32_t>>
TdmaFindConflicts(const TdmaGraph& conflictGraph, const TdmaSchedule& schedule)
{
    std::vector<std::pair<uint32_t, uint32_t>> conflicts;
    for (uint32_t a = 0; a < conflictGraph.size(); a++)
    {
        for (uint32_t b : conflictGraph[a])
        {
            TdmaAssignment first = schedule.at(a);
            TdmaAssignment second = schedule.at(b);
            int apart = first.slot - second.slot;
            bool meet = first.frame == 0 || second.frame == 0
                            ? apart == 0
                            : apart % std::gcd(first.frame, second.frame) == 0;
            if (a < b && first.slot != 0 && second.slot != 0 && meet)
            {
                conflicts.emplace_back(a, b);
            }
        }
    }
    return conflicts;
}

uint32_t
TdmaLargestClique(const TdmaGraph& conflictGraph, uint64_t maxSteps)
{
    // The densest neighbourhoods first: a large clique found early cuts off most of the rest.
    std::vector<uint32_t> order(conflictGraph.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
        return conflictGraph[a].size() > conflictGraph[b].size();
    });
    CliqueSearch search(maxSteps);
    std::vector<bool> searched(order.size());
    for (uint32_t node : order)
    {
        std::vector<uint32_t> open;
        std::copy_if(conflictGraph[node].begin(),
                     conflictGraph[node].end(),
                     std::back_inserter(open),
                     [&](uint32_t other) { return !searched[other]; });
        search.Search(conflictGraph, open);
        searched[node] = true;
    }
    return search.GetBest();
}

uint32_t
TdmaLargestTwoHopSet(const TdmaGraph& links)
{
    size_t largest = 0;
    for (const auto& row : TdmaConflictGraph(links, links))
    {
        largest = std::max(largest, row.size());
    }
    return static_cast<uint32_t>(largest);
}

uint16_t
TdmaHighestSlot(const TdmaSchedule& schedule)
{
    uint16_t highest = 0;
    for (const auto& assignment : schedule)
    {
        highest = std::max(highest, assignment.slot);
    }
    return highest;
}

} // namespace ns3

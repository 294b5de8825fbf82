// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-cell-check.h"

#include <algorithm>
#include <map>
#include <numeric>

namespace ns3::tdma
{

namespace
{

std::vector<PlacedCell>
PlaceCells(const Network& network, std::vector<tdma_cell> (TdmaAccess::*list)() const)
{
    std::vector<PlacedCell> cells;
    std::map<Mac16Address, uint32_t> indices = network.GetIndices();
    for (uint32_t i = 0; i < network.macs.size(); i++)
    {
        for (const tdma_cell& cell :
             network.macs[i] ? (network.macs[i]->GetAccess().*list)() : std::vector<tdma_cell>())
        {
            if (auto peer = indices.find(TdmaAddressFromInt(cell.peer)); peer != indices.end())
            {
                cells.push_back({i, peer->second, cell});
            }
        }
    }
    return cells;
}

} // namespace

std::vector<PlacedCell>
GetCells(const Network& network)
{
    return PlaceCells(network, &TdmaAccess::GetDedicatedCells);
}

std::vector<PlacedCell>
GetDownwardCells(const Network& network)
{
    return PlaceCells(network, &TdmaAccess::GetDownwardCells);
}

std::vector<PlacedCell>
GetAllCells(const Network& network)
{
    std::vector<PlacedCell> cells = GetCells(network);
    std::vector<PlacedCell> downward = GetDownwardCells(network);
    cells.insert(cells.end(), downward.begin(), downward.end());
    return cells;
}

uint16_t
FindCellFrame(const std::vector<PlacedCell>& cells)
{
    auto shortest = std::min_element(cells.begin(), cells.end(), [](const auto& a, const auto& b) {
        return a.cell.frame < b.cell.frame;
    });
    return cells.empty() ? 0 : shortest->cell.frame;
}

void
FindCellConflicts(const Network& network,
                  std::vector<std::pair<uint32_t, uint32_t>>& conflicts,
                  std::vector<std::pair<uint32_t, uint32_t>>& marginal)
{
    std::vector<PlacedCell> cells = GetAllCells(network);
    std::vector<std::vector<const PlacedCell*>> bySender(network.macs.size());
    for (const PlacedCell& placed : cells)
    {
        bySender[placed.sender].push_back(&placed);
    }
    auto judge = [&](const PlacedCell& placed, const PlacedCell& other) {
        int period = std::gcd(placed.cell.frame, other.cell.frame);
        bool hasTwoJobs = other.sender == placed.receiver || other.receiver == placed.receiver;
        if (other.sender != placed.sender && (placed.cell.slot - other.cell.slot) % period == 0 &&
            (hasTwoJobs || other.cell.channel == placed.cell.channel))
        {
            bool isSure = hasTwoJobs || network.IsSurelyAudible(other.sender, placed.receiver);
            (isSure ? conflicts : marginal).emplace_back(std::minmax(placed.sender, other.sender));
        }
    };
    for (const PlacedCell& placed : cells)
    {
        std::vector<uint32_t> near = network.audible[placed.receiver];
        near.push_back(placed.receiver);
        for (uint32_t sender : near)
        {
            for (const PlacedCell* other : bySender[sender])
            {
                judge(placed, *other);
            }
        }
    }
}

std::vector<uint32_t>
FindUnrouted(const Network& network)
{
    std::vector<uint32_t> unrouted;
    if (!network.hasTree || !network.IsAnySinkOn())
    {
        return unrouted;
    }
    std::vector<uint32_t> parents = network.GetRoutes();
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        const Ptr<TdmaMac>& mac = network.macs[i];
        parents[i] = mac && mac->HasCells() && mac->GetCells().empty() ? i : parents[i];
    }
    std::vector<uint32_t> idealRoots = TdmaFindRoots(network.parents);
    std::vector<uint32_t> roots = TdmaFindRoots(parents);
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        if (network.isOn[i] && network.IsSink(idealRoots[i]) &&
            !(network.IsSink(roots[i]) && network.isOn[roots[i]]))
        {
            unrouted.push_back(i);
        }
    }
    return unrouted;
}

} // namespace ns3::tdma

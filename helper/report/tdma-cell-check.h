// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CELL_CHECK_H
#define TDMA_CELL_CHECK_H

// Judges the tree and its cells with a view of the whole network.

#include "tdma-network.h"

#include "tdma/cells.h"

namespace ns3::tdma
{

struct PlacedCell
{
    uint32_t sender;
    uint32_t receiver;
    tdma_cell cell;
};

/// The dedicated cells: those of a tree with Cells, and those that TSCH nodes were given.
std::vector<PlacedCell> GetCells(const Network& network);
/// The cells away from the sink, which the former leaves out.
std::vector<PlacedCell> GetDownwardCells(const Network& network);
std::vector<PlacedCell> GetAllCells(const Network& network);
/// The shortest of their frames, or 0. A link with little traffic may use a multiple of it.
uint16_t FindCellFrame(const std::vector<PlacedCell>& cells);

/// The senders of cells that meet at a radio, or of which one is heard by the other's receiver.
void FindCellConflicts(const Network& network,
                       std::vector<std::pair<uint32_t, uint32_t>>& conflicts,
                       std::vector<std::pair<uint32_t, uint32_t>>& marginal);

/// The nodes that have a way to the sink, but no route there with cells on every link that needs
/// them.
std::vector<uint32_t> FindUnrouted(const Network& network);

} // namespace ns3::tdma

#endif

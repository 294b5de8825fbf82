// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CELL_FILE_H
#define TDMA_CELL_FILE_H

#include "tdma-file-error.h"

#include <cstdint>
#include <string>
#include <vector>

namespace ns3
{

/// A row of cells.csv: a dedicated cell. The nodes are indices.
struct TdmaStoredCell
{
    uint32_t sender;
    uint32_t receiver;
    uint16_t slotOffset; ///< From 0. The file counts slots from 1.
    uint16_t frame;
    uint8_t channelOffset;
    size_t line;
};

/// Reads a table of id, peer, slot, channel and frame for the nodes with these \p ids. Throws
/// TdmaFileError.
std::vector<TdmaStoredCell> TdmaReadCells(const std::string& filename,
                                          const std::vector<std::string>& ids);

} // namespace ns3

#endif

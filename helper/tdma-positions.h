// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_POSITIONS_H
#define TDMA_POSITIONS_H

#include "tdma-file-error.h"

#include "ns3/node-container.h"
#include "ns3/vector.h"

#include <string>
#include <vector>

namespace ns3
{

struct TdmaPlace
{
    std::string id;
    Vector position;
};

/// Reads a table of positions in metres. doc/files.rst has its forms. Throws TdmaFileError.
std::vector<TdmaPlace> TdmaReadPositions(const std::string& filename);

/// One node that stands still at each place.
NodeContainer TdmaCreateNodes(const std::vector<TdmaPlace>& places);

} // namespace ns3

#endif

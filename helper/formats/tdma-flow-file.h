// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_FILE_H
#define TDMA_FLOW_FILE_H

#include "ns3/tdma-flow.h"

#include <string>
#include <vector>

namespace ns3
{

/// A row of a table of flows, whose ends are still ids.
struct TdmaStoredFlow
{
    std::string source;
    std::string destination;
    TdmaFlow flow;
    size_t line;
};

/// Reads rows of source, destination, interval_s, and perhaps payload and arrivals. Throws
/// TdmaFileError.
std::vector<TdmaStoredFlow> TdmaReadFlows(const std::string& filename);

/// The flows with their ends among nodes of these \p ids, of which \p sinks are indices. Throws
/// TdmaFileError.
std::vector<TdmaFlow> TdmaResolveFlows(const std::string& filename,
                                       const std::vector<TdmaStoredFlow>& stored,
                                       const std::vector<std::string>& ids,
                                       const std::vector<uint32_t>& sinks);

} // namespace ns3

#endif

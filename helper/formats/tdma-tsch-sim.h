// SPDX-License-Identifier: GPL-2.0-only
// What the readers of positions and of links share of the configuration of the simulator TSCH-Sim.
#ifndef TDMA_TSCH_SIM_H
#define TDMA_TSCH_SIM_H

#include "tdma-json.h"
#include "tdma-place-list.h"

namespace ns3
{

/// An entry of a list such as CONNECTIONS, which can stand at the top level and in each node type.
struct TdmaTschSimEntry
{
    const TdmaJson* value;
    const TdmaJson* type; ///< That it stands in, or null.
};

bool TdmaIsTschSim(const TdmaJson& root);
std::vector<TdmaTschSimEntry> TdmaListTschSimEntries(const TdmaJson& root, const std::string& key);
/// Adds the nodes, all at the origin, and returns their indices by the name of their type. Throws
/// TdmaFileError.
std::map<std::string, std::vector<uint32_t>> TdmaAddTschSimNodes(const TdmaJson& root,
                                                                 TdmaPlaceList& places);

} // namespace ns3

#endif

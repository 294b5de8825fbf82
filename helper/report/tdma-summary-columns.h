// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SUMMARY_COLUMNS_H
#define TDMA_SUMMARY_COLUMNS_H

#include "tdma-conditions.h"
#include "tdma-network.h"

namespace ns3::tdma
{

/// The names and values of summary.csv.
std::vector<std::pair<std::string, std::string>> ListColumns(const Conditions& conditions,
                                                             const Network& network,
                                                             const TdmaSummary& summary);

} // namespace ns3::tdma

#endif

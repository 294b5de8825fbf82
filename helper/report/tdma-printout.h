// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PRINTOUT_H
#define TDMA_PRINTOUT_H

// A run in words.

#include "tdma-conditions.h"
#include "tdma-network.h"

#include <ostream>

namespace ns3::tdma
{

void Print(std::ostream& os,
           const Conditions& conditions,
           const Network& network,
           const TdmaSummary& summary);

/// Why the run has no valid schedule, with nodes named. Empty if it has one.
std::string ExplainFailure(const Conditions& conditions,
                           const Network& network,
                           const TdmaSummary& summary);

} // namespace ns3::tdma

#endif

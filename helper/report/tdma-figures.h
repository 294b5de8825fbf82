// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FIGURES_H
#define TDMA_FIGURES_H

// From what was measured to the figures of a run.

#include "tdma-conditions.h"
#include "tdma-measurement.h"

namespace ns3::tdma
{

/// What a flow adds to `sent`, or nothing if it is not of the kind that this traffic is judged by.
std::optional<uint64_t> CountSent(const Conditions& conditions,
                                  const TdmaFlowId& id,
                                  const TdmaFlowStats& stats);

/// The node that a flow counts for: its source or, if that is a sink or outside the network, its
/// destination.
std::optional<uint32_t> FindServed(const Network& network,
                                   const std::map<Mac16Address, uint32_t>& indices,
                                   const TdmaFlowId& id);

TdmaSummary Summarize(const Conditions& conditions, const Network& network, const Measurement& run);

} // namespace ns3::tdma

#endif

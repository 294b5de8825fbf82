// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_WARM_UP_H
#define TDMA_WARM_UP_H

#include "tdma-comparison.h"

namespace ns3::tdma
{

/**
 * Fills in the outcomes of each entry from runs of the scenario of the same index. Unless that has
 * a warm-up, it is doubled until the delivery stays the same. Throws InputError if no run has
 * results.
 */
void RunUntilSteady(std::vector<TdmaScenario> scenarios,
                    std::vector<TdmaComparisonEntry>& entries,
                    const std::function<void(size_t done, size_t all)>& progress);

} // namespace ns3::tdma

#endif

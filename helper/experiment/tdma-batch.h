// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_BATCH_H
#define TDMA_BATCH_H

#include "tdma-comparison.h"

namespace ns3::tdma
{

struct Job
{
    const TdmaScenario* scenario;
    TdmaOutcome* outcome; ///< It says which RngRun to use, and gets the rest.
};

/// On all cores, each in a child process. \p progress is as for TdmaCompare.
void RunJobs(const std::vector<Job>& jobs,
             const std::function<void(size_t done, size_t all)>& progress);

} // namespace ns3::tdma

#endif

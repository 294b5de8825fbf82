// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_RESULTS_H
#define TDMA_SIM_RESULTS_H

#include "output-folder.h"
#include "summary.h"

namespace ns3::sim
{

/// Throws InputError if the system allows too few open files.
void EnableCaptures(const OutputFolder& folder, const Network& network);

/// Throws TdmaFileError.
void WriteResults(const OutputFolder& folder,
                  const Options& options,
                  const Network& network,
                  const Run& run,
                  const Summary& summary);

} // namespace ns3::sim

#endif

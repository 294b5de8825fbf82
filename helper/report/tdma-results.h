// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RESULTS_H
#define TDMA_RESULTS_H

#include "tdma-figures.h"
#include "tdma-output-folder.h"

namespace ns3::tdma
{

/// Stages the tables and the page of a run. Throws TdmaFileError.
void WriteResults(const TdmaOutputFolder& folder,
                  const Conditions& conditions,
                  const Network& network,
                  const Measurement& run,
                  const TdmaSummary& summary);

} // namespace ns3::tdma

#endif

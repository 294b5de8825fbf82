// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_REPORT_H
#define TDMA_SIM_REPORT_H

#include "summary.h"

namespace ns3::sim
{

/// Writes report.html with the run's data in it, as JSON. Throws TdmaFileError.
void WriteReport(const std::string& filename,
                 const Options& options,
                 const Network& network,
                 const Run& run,
                 const Summary& summary);

} // namespace ns3::sim

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_REPORT_PAGE_H
#define TDMA_REPORT_PAGE_H

#include "tdma-figures.h"

namespace ns3::tdma
{

/// Writes report.html with the run's data in it, as JSON. Throws TdmaFileError.
void WriteReport(const std::string& filename,
                 const Conditions& conditions,
                 const Network& network,
                 const Measurement& run,
                 const TdmaSummary& summary);

} // namespace ns3::tdma

#endif

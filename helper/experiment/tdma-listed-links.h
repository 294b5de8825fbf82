// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_LISTED_LINKS_H
#define TDMA_LISTED_LINKS_H

#include "tdma-plan.h"

#include "ns3/tdma-links.h"

namespace ns3::tdma
{

/// Reads the file of --links, and sets the margins and the channels of the plan's MAC to suit it.
/// Throws TdmaFileError.
TdmaLinks ReadListedLinks(const Plan& plan);

} // namespace ns3::tdma

#endif

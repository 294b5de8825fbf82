// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_OVERLOAD_H
#define TDMA_OVERLOAD_H

#include "tdma-deployment.h"

#include "ns3/tdma-summary.h"

namespace ns3::tdma
{

/// By the routes and the schedule as they are now. Nothing if the traffic fits, or is meant not to.
std::optional<TdmaOverload> FindOverload(const Plan& plan, const Deployment& network);

} // namespace ns3::tdma

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ROUTE_WAIT_H
#define TDMA_ROUTE_WAIT_H

#include "ns3/tdma-router.h"

#include <functional>

namespace ns3
{

/// What the routing helpers' WhenRouted does, for these \p routers.
void TdmaWhenRouted(std::vector<Ptr<TdmaRouter>> routers,
                    std::function<void()> callback,
                    const Time& patience);

} // namespace ns3

#endif

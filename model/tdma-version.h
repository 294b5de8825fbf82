// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_VERSION_H
#define TDMA_VERSION_H

#include "ns3/tdma-ns3-version.h"

#include <string>

namespace ns3
{

/// Names this module's version and the release of ns-3 that it was built for, as in
/// "lr-wpan-tdma 1.0.0 on ns-3.37". Results depend on both, so a run's files record it.
inline std::string
TdmaGetVersion()
{
    return "lr-wpan-tdma " TDMA_VERSION " on ns-" TDMA_NS3_VERSION;
}

} // namespace ns3

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_DEVICES_H
#define TDMA_SIM_DEVICES_H

#include "network.h"

#include "ns3/spectrum-channel.h"
#include "ns3/tdma-schedule-analysis.h"

namespace ns3::sim
{

/// The scheduler's kind of device on every node, with loss and energy. Throws InputError.
NetDeviceContainer InstallDevices(const Options& options,
                                  const Network& network,
                                  const Ptr<SpectrumChannel>& channel,
                                  const TdmaSchedule& preset);

} // namespace ns3::sim

#endif

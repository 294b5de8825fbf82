// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SCHEDULE_FILE_H
#define TDMA_SCHEDULE_FILE_H

#include "ns3/net-device-container.h"

#include <string>
#include <vector>

namespace ns3
{

/// Writes the schedule of \p devices, which go by \p ids, as XML. Throws TdmaFileError.
void TdmaWriteSchedule(const std::string& filename,
                       const NetDeviceContainer& devices,
                       const std::vector<std::string>& ids);

} // namespace ns3

#endif

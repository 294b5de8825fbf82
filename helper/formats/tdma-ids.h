// SPDX-License-Identifier: GPL-2.0-only
// Ids are compared byte by byte. Unicode can write an accented letter as one character, or as a
// letter and a mark, so two ids can look alike and yet differ. Such ids are called twins here.
#ifndef TDMA_IDS_H
#define TDMA_IDS_H

#include "tdma-positions.h"

namespace ns3
{

/// Warns of the first twins among the places of a file.
void TdmaWarnOfTwins(const std::string& filename,
                     const std::vector<TdmaPlace>& places,
                     const TdmaWarn& warn);

/// To follow a message that \p id is none of the \p ids. Empty unless one of them is its twin.
std::string TdmaHintAtTwin(const std::string& id, const std::vector<std::string>& ids);

} // namespace ns3

#endif

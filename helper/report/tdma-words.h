// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_WORDS_H
#define TDMA_WORDS_H

// Lists and figures as they stand in messages.

#include "tdma-network.h"

namespace ns3::tdma
{

/// Such as "channel 11" or "channels 15, 20 and 25".
std::string NameChannels(const std::vector<uint8_t>& channels);
/// The first few between brackets, such as "(3, 7, ...)".
std::string ListFew(const std::vector<std::string>& items);
std::string ListFew(const Network& network, const std::vector<uint32_t>& nodes);
/// A share in hundredths, with one decimal.
std::string FormatPoints(double share);

} // namespace ns3::tdma

#endif

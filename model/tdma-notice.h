// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_NOTICE_H
#define TDMA_NOTICE_H

#include <iostream>
#include <set>
#include <string>

namespace ns3
{

/// Tells the user something once in a process. Not through the log, which optimised builds lack.
inline void
TdmaNotice(const std::string& text, const std::string& detail = "")
{
    static std::set<std::string> given;
    if (given.insert(text).second)
    {
        std::cerr << "lr-wpan-tdma: " << text << detail << "\n";
    }
}

} // namespace ns3

#endif

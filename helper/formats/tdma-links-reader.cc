// SPDX-License-Identifier: GPL-2.0-only
// Tells the formats of tdma-links.h apart.

#include "tdma-ids.h"
#include "tdma-link-list.h"
#include "tdma-xml-reader.h"

namespace ns3
{

TdmaLinks
TdmaReadLinks(const std::string& filename, std::optional<uint32_t> channel, const TdmaWarn& warn)
{
    std::string text = TdmaReadText(filename);
    TdmaLinkList list(filename, warn);
    size_t first = text.find_first_not_of(" \t\n");
    bool isObject = first != std::string::npos && text[first] == '{';
    bool isTschSim = isObject && (text.find("\"NODE_TYPES\"") != std::string::npos ||
                                  text.find("\"POSITIONING_NUM_NODES\"") != std::string::npos);
    if (isObject && !isTschSim)
    {
        TdmaReadK7(text, channel, list);
    }
    else if (TdmaIsRealSim(text))
    {
        TdmaReadRealSim(text, channel, list);
    }
    else if (channel)
    {
        throw TdmaFileError(filename, "only a K7 or RealSim trace has channels to choose from");
    }
    else if (isTschSim)
    {
        TdmaReadTschSim(text, list);
    }
    else if (TdmaIsXml(text))
    {
        TdmaReadGraphMl(text, list);
    }
    else if (TdmaIsDimacs(text))
    {
        TdmaReadDimacs(text, list);
    }
    else if (!TdmaReadIspMap(text, list))
    {
        TdmaReadLinkTable(text, list, warn);
    }
    TdmaWarnOfTwins(filename, list.places.Get(), warn);
    return list.Finish();
}

} // namespace ns3

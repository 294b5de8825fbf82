// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-words.h"

#include <iomanip>
#include <sstream>

namespace ns3::tdma
{

std::string
NameChannels(const std::vector<uint8_t>& channels)
{
    std::string text = channels.size() == 1 ? "channel" : "channels";
    for (size_t i = 0; i < channels.size(); i++)
    {
        text += (i == 0                     ? " "
                 : i + 1 == channels.size() ? " and "
                                            : ", ") +
                std::to_string(channels[i]);
    }
    return text;
}

std::string
ListFew(const std::vector<std::string>& items)
{
    constexpr size_t MOST = 5;
    std::string text;
    for (size_t i = 0; i < std::min(items.size(), MOST); i++)
    {
        text += (i == 0 ? "" : ", ") + items[i];
    }
    return "(" + text + (items.size() > MOST ? ", ...)" : ")");
}

std::string
ListFew(const Network& network, const std::vector<uint32_t>& nodes)
{
    std::vector<std::string> ids(nodes.size());
    std::transform(nodes.begin(), nodes.end(), ids.begin(), [&](uint32_t node) {
        return network.places[node].id;
    });
    return ListFew(ids);
}

std::string
FormatPoints(double share)
{
    std::ostringstream text;
    text << std::fixed << std::setprecision(1) << 100 * share;
    return text.str();
}

} // namespace ns3::tdma

// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-link-list.h"

#include <boost/algorithm/string.hpp>

#include <numeric>
#include <utility>

namespace ns3
{

const TdmaColumns::Names TdmaLinkList::RATIO{"pdr",
                                             "prr",
                                             "ratio",
                                             "delivery",
                                             "delivery_ratio",
                                             "quality",
                                             "probability",
                                             "link_quality",
                                             "pdr_percent",
                                             "pdr_pct",
                                             "prr_percent",
                                             "prr_pct"};

TdmaLinkList::TdmaLinkList(const std::string& filename, TdmaWarn warn)
    : places(filename),
      m_warn(std::move(warn))
{
}

void
TdmaLinkList::Fail(size_t line, const std::string& cause) const
{
    throw TdmaFileError(places.GetFilename(), line, cause);
}

void
TdmaLinkList::Warn(size_t line, const std::string& cause) const
{
    m_warn(TdmaFileError(places.GetFilename(), line, cause).what());
}

uint32_t
TdmaLinkList::FindOrAdd(size_t line, const std::string& id)
{
    std::optional<uint32_t> index = places.Find(id);
    return index ? *index : places.Add(line, {id, {}});
}

TdmaLinkList::Pair
TdmaLinkList::FindOrAdd(size_t line, const std::string& from, const std::string& to)
{
    uint32_t first = FindOrAdd(line, from);
    return {first, FindOrAdd(line, to)};
}

uint32_t
TdmaLinkList::Get(size_t line, const std::string& id) const
{
    std::optional<uint32_t> index = places.Find(id);
    if (!index)
    {
        Fail(line, "the file declares no node '" + id + "'");
    }
    return *index;
}

double
TdmaLinkList::ReadRatio(size_t line, const std::string& text, bool isPercent) const
{
    isPercent |= boost::ends_with(text, "%");
    std::optional<double> value = TdmaParseNumber(text.substr(0, text.find_last_not_of("% ") + 1));
    if (!value || *value < 0 || *value > (isPercent ? 100 : 1))
    {
        Fail(line,
             "the delivery ratio is '" + text +
                 "', but must be from 0 to 1, or a percentage with %");
    }
    return *value / (isPercent ? 100 : 1);
}

void
TdmaLinkList::Add(size_t line, Pair pair, double ratio, bool bothWays)
{
    constexpr size_t MAX_LINKS = 2'000'000;
    if (pair.first == pair.second)
    {
        if (ratio > 0 && !std::exchange(m_hasSelfLink, true))
        {
            Warn(line,
                 "node '" + places.Get()[pair.first].id +
                     "' has a link to itself; such links are left out");
        }
        return;
    }
    for (Pair direction : {pair, bothWays ? Pair(pair.second, pair.first) : pair})
    {
        auto entry = m_entries.try_emplace(direction, ratio, line).first;
        if (entry->second.first != ratio)
        {
            Fail(line,
                 "this link has another delivery ratio on line " +
                     std::to_string(entry->second.second));
        }
    }
    if (m_entries.size() > MAX_LINKS)
    {
        Fail(line, "more than the limit of 2,000,000 links, with each direction counted");
    }
}

TdmaLinks
TdmaLinkList::Finish()
{
    const std::vector<TdmaPlace>& found = places.Get();
    if (found.empty())
    {
        throw TdmaFileError(places.GetFilename(), "no links found");
    }
    std::vector<uint32_t> order(found.size());
    std::iota(order.begin(), order.end(), 0);
    if (std::all_of(found.begin(), found.end(), [](const TdmaPlace& place) {
            return boost::all(place.id, boost::is_digit());
        }))
    {
        std::sort(order.begin(), order.end(), [&](uint32_t a, uint32_t b) {
            return std::pair(found[a].id.size(), found[a].id) <
                   std::pair(found[b].id.size(), found[b].id);
        });
    }
    TdmaLinks links;
    std::vector<uint32_t> indices(order.size());
    for (uint32_t node : order)
    {
        indices[node] = static_cast<uint32_t>(links.places.size());
        links.places.push_back(found[node]);
    }

    for (const auto& [pair, entry] : m_entries)
    {
        if (entry.first > 0)
        {
            links.ratios[{indices[pair.first], indices[pair.second]}] = entry.first;
        }
        else
        {
            links.dead.emplace(indices[pair.first], indices[pair.second]);
        }
    }
    for (const auto& [pair, dbm] : strengthsDbm)
    {
        links.strengthsDbm[{indices[pair.first], indices[pair.second]}] = dbm;
    }
    links.frameBytes = frameBytes;
    for (TdmaLinkSample& sample : samples)
    {
        sample.from = indices[sample.from];
        sample.to = indices[sample.to];
    }
    links.samples = std::move(samples);
    return links;
}

} // namespace ns3

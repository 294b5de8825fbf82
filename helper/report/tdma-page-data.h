// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_PAGE_DATA_H
#define TDMA_PAGE_DATA_H

// The data that a page of the report carries within it.

#include <boost/json/value.hpp>

#include <string>

namespace ns3::tdma
{

using Json = boost::json::value;

template <typename Items, typename Convert>
Json
List(const Items& items, Convert convert)
{
    boost::json::array array;
    array.reserve(items.size());
    for (const auto& item : items)
    {
        array.emplace_back(convert(item));
    }
    return array;
}

/// Of numbers or strings.
template <typename Items>
Json
List(const Items& items)
{
    return boost::json::array(items.begin(), items.end());
}

/// The page, with the data in the place of its mark /*DATA*/.
std::string FillPage(const std::string& page, const Json& data);

} // namespace ns3::tdma

#endif

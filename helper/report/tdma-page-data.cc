// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-page-data.h"

#include "ns3/tdma-version.h"

#include <boost/algorithm/string/replace.hpp>
#include <boost/json/serialize.hpp>

namespace ns3::tdma
{

std::string
FillPage(const std::string& page, const Json& data)
{
    // An id such as "</script>" must not end the element that holds the data.
    return boost::replace_first_copy(
        boost::replace_first_copy(page, "<!--VERSION-->", TdmaGetVersion()),
        "/*DATA*/",
        boost::replace_all_copy(boost::json::serialize(data), "<", "\\u003c"));
}

} // namespace ns3::tdma

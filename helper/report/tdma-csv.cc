// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-csv.h"

#include "tdma-output-folder.h"

#include <boost/algorithm/string.hpp>

#include <array>
#include <cstdio>

namespace ns3::tdma
{

std::string
Fixed(std::optional<double> value)
{
    if (!value)
    {
        return {};
    }
    // Room for the largest double.
    std::array<char, 320> text;
    std::snprintf(text.data(), text.size(), "%.6f", *value);
    return text.data();
}

void
WriteCsv(const std::string& filename, std::vector<Row> rows)
{
    std::string text;
    for (auto& row : rows)
    {
        for (auto& field : row)
        {
            if (field.find_first_of(",\"#;") != std::string::npos)
            {
                field = '"' + boost::replace_all_copy(field, "\"", "\"\"") + '"';
            }
        }
        text += boost::join(row, ",") + '\n';
    }
    WriteFile(filename, text);
}

} // namespace ns3::tdma

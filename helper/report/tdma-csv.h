// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CSV_H
#define TDMA_CSV_H

#include <optional>
#include <string>
#include <vector>

namespace ns3::tdma
{

using Row = std::vector<std::string>;

/// With six decimals, or empty.
std::string Fixed(std::optional<double> value);
/// Throws TdmaFileError.
void WriteCsv(const std::string& filename, std::vector<Row> rows);

} // namespace ns3::tdma

#endif

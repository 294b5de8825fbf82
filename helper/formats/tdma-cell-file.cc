// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-cell-file.h"

#include "tdma-columns.h"
#include "tdma-ids.h"

#include <cmath>
#include <map>
#include <tuple>

namespace ns3
{
namespace
{

bool
LooksLikeCell(const std::vector<std::string>& fields)
{
    return fields.size() >= 5 && TdmaHasTwoNumbers(fields);
}

} // namespace

std::vector<TdmaStoredCell>
TdmaReadCells(const std::string& filename, const std::vector<std::string>& ids)
{
    constexpr unsigned LAST_CHANNEL = 15;
    std::map<std::string, uint32_t> indices;
    for (const std::string& id : ids)
    {
        indices.emplace(id, indices.size());
    }
    TdmaColumns table(filename,
                      TdmaReadTable(filename, LooksLikeCell),
                      {{"id"}, {"peer"}, {"slot"}, {"channel"}, {"frame"}},
                      5,
                      LooksLikeCell);
    std::vector<TdmaStoredCell> cells;
    std::map<std::tuple<uint32_t, uint16_t, uint16_t>, size_t> lines;
    for (const TdmaTableRow& row : table.GetRows())
    {
        auto getNode = [&](size_t column) {
            auto node = indices.find(TdmaUnguardCell(table.GetText(row, column)));
            if (node == indices.end())
            {
                throw TdmaFileError(filename,
                                    row.line,
                                    "the network has no node '" + table.GetText(row, column) + "'" +
                                        TdmaHintAtTwin(table.GetText(row, column), ids));
            }
            return node->second;
        };
        auto getWhole = [&](size_t column, unsigned least, unsigned most) {
            double value = table.GetNumber(row, column, least, most);
            if (value != std::floor(value))
            {
                throw TdmaFileError(filename,
                                    row.line,
                                    "'" + table.GetText(row, column) + "' is no whole number");
            }
            return static_cast<uint16_t>(value);
        };
        uint16_t frame = getWhole(4, 1, UINT16_MAX);
        TdmaStoredCell cell{getNode(0),
                            getNode(1),
                            static_cast<uint16_t>(getWhole(2, 1, frame) - 1),
                            frame,
                            static_cast<uint8_t>(getWhole(3, 0, LAST_CHANNEL)),
                            row.line};
        if (cell.sender == cell.receiver)
        {
            throw TdmaFileError(filename,
                                row.line,
                                "node '" + ids[cell.sender] + "' is its own peer");
        }
        if (auto [first, isNew] =
                lines.try_emplace({cell.sender, cell.slotOffset, frame}, row.line);
            !isNew)
        {
            throw TdmaFileError(filename,
                                row.line,
                                "node '" + ids[cell.sender] +
                                    "' already sends in this slot, by line " +
                                    std::to_string(first->second));
        }
        cells.push_back(cell);
    }
    if (cells.empty())
    {
        throw TdmaFileError(filename, "expected rows of id, peer, slot, channel, frame");
    }
    return cells;
}

} // namespace ns3

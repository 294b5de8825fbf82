// SPDX-License-Identifier: GPL-2.0-only
// Tells from the names in a table's header which columns are coordinates.
#ifndef TDMA_AXIS_NAMES_H
#define TDMA_AXIS_NAMES_H

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace ns3
{

struct TdmaAxisColumns
{
    /// For x, y and z, the columns that could be it. The first two have at least one each.
    std::array<std::vector<size_t>, 3> candidates;
    bool isInDegrees{false}; ///< Then x is the longitude, and y the latitude.
};

bool TdmaHasAnyWord(const std::string& name, const std::vector<std::string>& wanted);

/**
 * "x", "pos_x" and "X (m)" are coordinates, and "accel_x" is none. A word that says neither, as in
 * "robot_x", must be the same for all axes, and plainer names come first. Nothing if the names give
 * no plane.
 */
std::optional<TdmaAxisColumns> TdmaFindAxisColumns(const std::vector<std::string>& names);

} // namespace ns3

#endif

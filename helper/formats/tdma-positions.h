// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_POSITIONS_H
#define TDMA_POSITIONS_H

#include "tdma-file-error.h"

#include "ns3/node-container.h"
#include "ns3/vector.h"

#include <optional>
#include <string>
#include <vector>

namespace ns3
{

/// The short addresses, less 0, the two reserved ones and the 8,192 that RFC 4944 gives to
/// multicast.
constexpr uint32_t TDMA_MAX_NODES = 0xfffd - 0x2000;
/// Beyond this, propagation delays no longer fit ns-3's clock.
constexpr double TDMA_MAX_COORDINATE_M = 1e9;

struct TdmaPlace
{
    std::string id;
    Vector position;
};

/// Reads positions in metres: a table, a map, another simulator's scenario, or the start of a
/// trace. doc/files.rst has the forms. Throws TdmaFileError.
std::vector<TdmaPlace> TdmaReadPositions(const std::string& filename,
                                         const TdmaWarn& warn = TdmaPrintWarning);

/// All that a file of positions says.
struct TdmaDeployment
{
    std::vector<TdmaPlace> places;
    std::optional<double> rangeM; ///< That of Cooja's or TSCH-Sim's radio.
    std::string columns{};        ///< Of a table: which were used, in words.
};

/// The same, and of a file with several sites only the one named, unless \p site is empty.
TdmaDeployment TdmaReadDeployment(const std::string& filename,
                                  const std::string& site = "",
                                  const TdmaWarn& warn = TdmaPrintWarning);

/// One node at each place. Those that \p canMove have a ConstantVelocityMobilityModel.
NodeContainer TdmaCreateNodes(const std::vector<TdmaPlace>& places, bool canMove = false);
/// The same on a grid, row by row, with \p width nodes in a row and \p stepM between them.
NodeContainer TdmaCreateGrid(uint32_t count, uint32_t width, double stepM);

} // namespace ns3

#endif

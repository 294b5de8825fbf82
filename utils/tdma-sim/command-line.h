// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_COMMAND_LINE_H
#define TDMA_SIM_COMMAND_LINE_H

#include "flag.h"

namespace ns3::sim
{

/// Reads the flags, and the scenario file that they name. Nothing if they only ask for something
/// to be printed, which is then done. Throws InputError.
std::optional<Command> ReadCommandLine(const std::vector<std::string>& args);

} // namespace ns3::sim

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_SCENARIO_FILE_H
#define TDMA_SIM_SCENARIO_FILE_H

#include "flag.h"

namespace ns3::sim
{

/// A flag, a global value or an attribute's default, as the user wrote it.
struct Setting
{
    std::string name;
    std::string value;
    std::string origin{}; ///< "file:line: ", if it comes from a scenario file.
};

/// The XML schema of scenario files.
std::string MakeSchema();
/// Paths come back as seen from the working directory. Throws TdmaFileError.
std::vector<Setting> ReadScenario(const std::string& filename);
/// Stages scenario.xml, and beside it copies of the files that it names. Throws TdmaFileError.
void WriteScenario(const TdmaOutputFolder& folder, const Command& command);

/// What stands before the name of an attribute in `mac`, and before one in `stockDevice`.
std::string GetMacPrefix();
std::string GetStockPrefix();

} // namespace ns3::sim

#endif

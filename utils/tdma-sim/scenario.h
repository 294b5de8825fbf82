// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SIM_SCENARIO_H
#define TDMA_SIM_SCENARIO_H

#include "output-folder.h"

#include <string>
#include <vector>

namespace ns3::sim
{

/// A flag, a global value or an attribute's default. scenario.xsd has the file's form.
struct Setting
{
    std::string section; ///< The element that a flag belongs in. Empty for the others.
    std::string name;
    std::string value;
    size_t line{0}; ///< In the file that it was read from.
};

using Scenario = std::vector<Setting>;

/// Paths come back as seen from the working directory. Throws TdmaFileError.
Scenario ReadScenario(const std::string& filename);
/// Writes scenario.xml, and beside it copies of the files that it names. Throws TdmaFileError.
void WriteScenario(const OutputFolder& folder, const Scenario& scenario);

} // namespace ns3::sim

#endif

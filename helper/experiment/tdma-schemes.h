// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SCHEMES_H
#define TDMA_SCHEMES_H

#include "tdma-choices.h"
#include "tdma-scenario.h"

namespace ns3::tdma
{

struct Deployment;
class Plan;

/// One value of --scheduler, with all that sets it apart. No other code tests a scheme's name.
struct Scheme
{
    /// Puts the devices on the deployment's nodes. Throws InputError.
    using Install = NetDeviceContainer (*)(const Plan& plan, Deployment& deployment);

    std::string name;
    TdmaAccessTraits traits{}; ///< Without a reducer.
    Install install{nullptr};
    /// The attributes of TdmaMac that make it this scheme.
    std::vector<std::pair<std::string, Ptr<AttributeValue>>> attributes{};
    bool reduces{false};       ///< Phase 2 follows, also without --reducer.
    bool needsSchedule{false}; ///< It reads the file of --schedule.
    double timeoutS{300};
    /// The routing that it is deployed with, which it gets in a comparison.
    std::string routing{"tree"};
    /// The fields and attributes that each preset other than the default sets.
    std::map<std::string, TdmaScenario> presets{};
    /// The traffic that it needs before it is at its best, on a MAC with these settings. May be
    /// null.
    Time (*findWarmUp)(TdmaMac& mac){nullptr};
};

/// With the algorithms that a script has added.
std::vector<Scheme> ListSchemes();
/// Throws InputError.
Scheme FindScheme(const std::string& name);

} // namespace ns3::tdma

#endif

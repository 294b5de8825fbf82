// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-scenario.h"

#include "tdma-schemes.h"
#include "tdma-traffic-patterns.h"

#include "ns3/tdma-text-file.h"
#include "ns3/tdma-wifi-interferer.h"

namespace ns3
{
namespace
{

using tdma::InputError;

/// tdma-sim has narrower limits. These keep out what would make a script's run meaningless.
void
CheckRanges(const TdmaScenario& scenario)
{
    auto check =
        [](const std::string& flag, std::optional<double> value, double least, double most = 1e9) {
            if (value && !(*value >= least && *value <= most))
            {
                throw InputError("--" + flag + " must be from " + TdmaFormatNumber(least) + " to " +
                                 TdmaFormatNumber(most));
            }
        };
    check("nodes", scenario.nodes, 1, TDMA_MAX_NODES);
    check("side", scenario.side, 0);
    check("usable", scenario.usable, 0.01, 1);
    check("strength-spread", scenario.strengthSpreadDb, 0, 100);
    check("range", scenario.range, 0.001);
    check("loss", scenario.loss, 0, 1);
    check("bitrate", scenario.bitrate, 1);
    check("wifi-load", scenario.wifiLoad, 0, 1);
    for (uint32_t channel : scenario.wifi)
    {
        check("wifi", channel, 1, TdmaWifiInterferer::LAST_WIFI_CHANNEL);
    }
    for (uint32_t channel : scenario.hopping)
    {
        check("hopping", channel, 11, 26);
    }
    check("timeout", scenario.timeout, 0);
    check("csma-max-be", scenario.csmaMaxBe, 3, 8);
    check("csma-backoffs", scenario.csmaBackoffs, 0, 5);
    check("interval", scenario.interval, 0);
    check("duration", scenario.duration, 0);
    check("warmup", scenario.warmUp, 0);
    check("battery", scenario.batteryJ, 1e-6);
    check("settle", scenario.settle, 0);
}

void
CheckNetwork(const TdmaScenario& scenario)
{
    const std::map<std::string, bool> isGiven{
        {"nodes", scenario.nodes.has_value()},
        {"side", scenario.side.has_value()},
        {"connected", scenario.connected},
        {"positions", !scenario.positions.empty() || !scenario.places.empty()},
        {"links", !scenario.links.empty()},
        {"mobility", !scenario.mobility.empty()}};
    for (const auto& pair : TdmaListExclusions())
    {
        if (isGiven.at(pair.first) && isGiven.at(pair.second))
        {
            throw InputError("--" + pair.first + " cannot go with --" + pair.second);
        }
    }
    if (scenario.links.empty() && (scenario.usable || scenario.linksChannel))
    {
        throw InputError("--usable and --links-channel need --links");
    }
    if (scenario.strengthSpreadDb && (scenario.links.empty() || scenario.usesStockChannel))
    {
        throw InputError("--strength-spread needs --links, and cannot go with --channel=stock");
    }
    if (scenario.links.empty() && scenario.bothWays)
    {
        throw InputError("--both-ways needs --links");
    }
    if (scenario.wifiLoad && scenario.wifi.empty())
    {
        throw InputError("--wifi-load needs --wifi");
    }
    if (!scenario.wifi.empty() && !scenario.links.empty())
    {
        throw InputError("--wifi needs a field to stand in, and --links gives no positions");
    }
    if (!scenario.hopping.empty() &&
        scenario.rfChannels.value_or(scenario.hopping.size()) != scenario.hopping.size())
    {
        throw InputError("--hopping has " + std::to_string(scenario.hopping.size()) +
                         " channels, and --rf-channels another number: leave that out");
    }
    if (scenario.replay && (scenario.links.empty() || scenario.linksChannel))
    {
        throw InputError("--replay needs --links, and cannot go with --links-channel");
    }
    if (scenario.positions.empty() && !scenario.site.empty())
    {
        throw InputError("--site needs --positions");
    }
    if (scenario.hasDestructiveCollisions &&
        (scenario.radio != TdmaScenario::Radio::DISK || !scenario.links.empty()))
    {
        throw InputError("--collisions=destructive needs --radio=disk: on other radios every frame "
                         "overlaps a distant one");
    }
}

} // namespace

void
TdmaComplete(TdmaScenario& scenario, const TdmaWarn& warn)
{
    CheckRanges(scenario);
    CheckNetwork(scenario);
    if (!scenario.positions.empty() && scenario.places.empty())
    {
        TdmaDeployment deployment = TdmaReadDeployment(scenario.positions, scenario.site, warn);
        scenario.places = std::move(deployment.places);
        scenario.positionColumns = deployment.columns;
        if (deployment.rangeM && !scenario.range)
        {
            warn(scenario.positions + ": its own range of " + TdmaFormatNumber(*deployment.rangeM) +
                 " m is used; --range would replace it");
            scenario.range = deployment.rangeM;
            CheckRanges(scenario);
        }
    }
    scenario.range = scenario.range.value_or(TdmaScenario::USUAL_RANGE);
    if (!scenario.links.empty())
    {
        scenario.usable = scenario.usable.value_or(TdmaScenario::USUAL_USABLE);
    }
    // A mobility trace has places of its own, unless a square is asked for.
    else if (scenario.places.empty() &&
             (scenario.mobility.empty() || scenario.nodes || scenario.side))
    {
        scenario.nodes = scenario.nodes.value_or(TdmaScenario::USUAL_NODES);
        scenario.side = scenario.side.value_or(TdmaScenario::USUAL_SIDE);
    }
}

bool
TdmaApplyPreset(TdmaScenario& scenario)
{
    std::string name = scenario.preset.value_or(TdmaListPresets().front());
    tdma::Scheme scheme = tdma::FindScheme(scenario.scheduler);
    auto found = scheme.presets.find(name);
    if (found == scheme.presets.end())
    {
        return name == TdmaListPresets().front();
    }
    if (!scenario.hopping.empty())
    {
        found->second.rfChannels.reset();
    }
    for (auto field : {&TdmaScenario::rfChannels,
                       &TdmaScenario::slotUs,
                       &TdmaScenario::retries,
                       &TdmaScenario::csmaMinBe,
                       &TdmaScenario::csmaMaxBe,
                       &TdmaScenario::csmaBackoffs})
    {
        scenario.*field = scenario.*field ? scenario.*field : found->second.*field;
    }
    scenario.mac.merge(found->second.mac);
    return true;
}

std::vector<std::string>
TdmaListSchedulers()
{
    return tdma::ListNames(tdma::ListSchemes());
}

std::vector<std::string>
TdmaListTraffic()
{
    return tdma::ListNames(tdma::ListTrafficPatterns());
}

bool
TdmaReadsSchedule(const std::string& scheduler)
{
    std::vector<tdma::Scheme> schemes = tdma::ListSchemes();
    return std::any_of(schemes.begin(), schemes.end(), [&](const tdma::Scheme& scheme) {
        return scheme.name == scheduler && scheme.needsSchedule;
    });
}

std::vector<std::string>
TdmaListPresets()
{
    return {"default", "tuned", "short", "frugal", "quick"};
}

std::vector<std::pair<std::string, std::string>>
TdmaListExclusions()
{
    return {{"positions", "nodes"},
            {"positions", "side"},
            {"positions", "connected"},
            {"links", "connected"},
            {"mobility", "connected"},
            {"links", "nodes"},
            {"links", "side"},
            {"links", "positions"},
            {"links", "mobility"}};
}

} // namespace ns3

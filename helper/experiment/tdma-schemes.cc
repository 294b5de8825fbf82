// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-schemes.h"

#include "tdma-installers.h"

#include "ns3/string.h"
#include "ns3/tdma-algorithms.h"
#include "ns3/tdma-routing-helper.h"
#include "ns3/tdma-text-file.h"
#include "ns3/uinteger.h"

namespace ns3::tdma
{
namespace
{

/// Phase 1 alone.
Scheme
DescribeScheduler(const tdma_scheduler& scheduler)
{
    Scheme scheme{scheduler.name};
    scheme.traits.hasSetUp = true;
    scheme.traits.ownsSlots = !scheduler.wins;
    scheme.install = InstallOwnSlots;
    scheme.attributes = {{"Scheduler", Create<StringValue>(scheduler.name)}};
    return scheme;
}

Scheme
DescribeTwoPhase()
{
    Scheme scheme = DescribeScheduler(tdma_rd_tdma);
    scheme.name = "two-phase";
    scheme.reduces = true;
    return scheme;
}

Scheme
DescribeCellScheme()
{
    Scheme scheme = DescribeTwoPhase();
    scheme.name = "cells";
    scheme.traits.hasCells = true;
    scheme.attributes = TdmaHelper::GetCellAttributes();
    return scheme;
}

Scheme
DescribeGiven(const std::string& name, Scheme::Install install, bool needsSchedule)
{
    Scheme scheme{name};
    scheme.traits.ownsSlots = scheme.traits.isGiven = true;
    scheme.install = install;
    scheme.needsSchedule = needsSchedule;
    scheme.routing = TdmaRoutingHelper::IDEAL;
    return scheme;
}

Scheme
DescribeCsma()
{
    Scheme scheme{"csma"};
    scheme.install = InstallStock;
    scheme.routing = tdma_rpl_routing.name;
    // What utils/tune found.
    TdmaScenario& tuned = scheme.presets["tuned"];
    tuned.retries = 7;
    tuned.csmaMinBe = 5;
    tuned.csmaMaxBe = 8;
    return scheme;
}

TdmaScenario
ReadPreset(const tdma_tsch_scheduler& scheduler, const tdma_tsch_preset& preset)
{
    TdmaScenario scenario;
    if (preset.channels != 0)
    {
        scenario.rfChannels = preset.channels;
    }
    if (preset.has_short_slot)
    {
        scenario.slotUs = TdmaScenario::OUR_SLOT;
    }
    for (const tdma_setting_value& given : preset.settings)
    {
        if (!given.name)
        {
            break;
        }
        const tdma_setting* setting = tdma_find_setting(scheduler.settings, given.name);
        setting = setting ? setting : tdma_find_setting(tdma_tsch_settings(nullptr), given.name);
        NS_ABORT_MSG_UNLESS(setting,
                            "a preset of " << scheduler.name << " names " << given.name
                                           << ", which is no setting of it or of TSCH");
        scenario.mac[given.name] =
            TdmaFormatNumber(given.value / std::max<double>(setting->unit, 1));
    }
    return scenario;
}

Time
FindTschWarmUp(TdmaMac& mac)
{
    std::vector<tdma_setting_value> values;
    tdma_tsch_config config = mac.GetTsch().MakeConfig(values);
    return MicroSeconds(config.scheduler->warm_up_slots(&config) * config.slot_us);
}

Scheme
DescribeTsch(const tdma_tsch_scheduler& scheduler)
{
    Scheme scheme{scheduler.name};
    scheme.traits.joins = true;
    scheme.install = scheduler.needs_given_cells ? InstallTschOnGivenCells : InstallTsch;
    scheme.attributes = {{"Tsch", Create<StringValue>(scheduler.name)},
                         {"MaxRetries", Create<UintegerValue>(TDMA_TSCH_RETRIES)}};
    scheme.needsSchedule = scheduler.needs_given_cells;
    scheme.routing = scheduler.needs_given_cells ? TdmaRoutingHelper::IDEAL : tdma_rpl_routing.name;
    // Joining can take many minutes a hop.
    scheme.timeoutS = 10000;
    scheme.findWarmUp = scheduler.warm_up_slots ? FindTschWarmUp : nullptr;
    for (const auto& [name, preset] : {std::pair("tuned", scheduler.tuned),
                                       std::pair("frugal", scheduler.frugal),
                                       std::pair("quick", scheduler.quick)})
    {
        if (preset)
        {
            scheme.presets[name] = ReadPreset(scheduler, *preset);
        }
    }
    if (scheduler.tuned_for_short_slots)
    {
        scheme.presets["short"] = ReadPreset(scheduler, *scheduler.tuned_for_short_slots);
        scheme.presets["short"].slotUs = TdmaScenario::OUR_SLOT;
    }
    return scheme;
}

} // namespace

std::vector<Scheme>
ListSchemes()
{
    std::vector<Scheme> schemes{DescribeTwoPhase(), DescribeCellScheme()};
    for (const auto* scheduler : TdmaAlgorithms<tdma_scheduler>::List())
    {
        schemes.push_back(DescribeScheduler(*scheduler));
    }
    for (const auto* scheduler : TdmaAlgorithms<tdma_tsch_scheduler>::List())
    {
        schemes.push_back(DescribeTsch(*scheduler));
    }
    schemes.push_back(DescribeGiven("central", InstallCentral, false));
    schemes.push_back(DescribeGiven("fixed", InstallFixed, true));
    schemes.push_back(DescribeCsma());
    return schemes;
}

Scheme
FindScheme(const std::string& name)
{
    std::vector<Scheme> schemes = ListSchemes();
    return schemes[Choose("scheduler", name, ListNames(schemes))];
}

} // namespace ns3::tdma

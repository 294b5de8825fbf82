// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-summary-columns.h"

#include "tdma-csv.h"

#include "ns3/tdma-text-file.h"
#include "ns3/tdma-version.h"

namespace ns3::tdma
{

std::vector<std::pair<std::string, std::string>>
ListColumns(const Conditions& conditions, const Network& network, const TdmaSummary& summary)
{
    using std::to_string;
    auto ifWatched = [&](uint64_t count) { return conditions.isScript ? "" : to_string(count); };
    return {{"scheduler", conditions.scheduler},
            {"nodes", to_string(network.places.size())},
            {"max_two_hop", to_string(network.maxTwoHop)},
            {"initial_slots", to_string(summary.initialSlots)},
            {"slots", to_string(summary.slots)},
            {"lower_bound", to_string(summary.lowerBound)},
            {"conflicts", to_string(summary.conflicts.size())},
            {"unscheduled", to_string(summary.unscheduled.size())},
            {"discovery_s", Fixed(summary.discoveryS)},
            {"phase1_s", Fixed(summary.phase1S)},
            {"phase2_s", Fixed(summary.phase2S)},
            {"ready_s", Fixed(summary.readyS)},
            {"control_frames_per_node", Fixed(summary.controlFramesPerNode)},
            {"sent", to_string(summary.sent)},
            {"delivered", to_string(summary.delivered)},
            {"delivery", Fixed(summary.delivery)},
            {"mean_delay_s", Fixed(summary.meanDelayS)},
            {"energy_mj_per_node", Fixed(summary.energyMjPerNode)},
            {"setup_energy_mj_per_node", Fixed(summary.setUpEnergyMjPerNode)},
            {"phase1_frames_per_node", Fixed(summary.phase1FramesPerNode)},
            {"offered", to_string(summary.offered)},
            {"depleted", to_string(summary.depleted)},
            {"off", to_string(summary.off)},
            {"frame",
             to_string(conditions.traits.hasCells || summary.cells > 0 ? summary.cellFrame
                                                                       : summary.frame)},
            {"upkeep_share", Fixed(summary.upkeepShare)},
            {"upkeep_frames_per_node", Fixed(summary.upkeepFramesPerNode)},
            {"repair_s", Fixed(summary.repairS)},
            {"repair_lost", ifWatched(summary.repairLost)},
            {"slot_changes", ifWatched(summary.slotChanges)},
            {"max_skew_us", ifWatched(summary.maxSkewUs)},
            {"hardware", conditions.hardware},
            {"components", to_string(summary.components)},
            {"cut_off", to_string(summary.cutOff)},
            {"at_sink", summary.atSink ? to_string(*summary.atSink) : ""},
            {"delivery_of_offered", Fixed(summary.deliveryOfOffered)},
            {"throughput_per_s", Fixed(summary.throughputPerS)},
            {"p99_delay_s", Fixed(summary.p99DelayS)},
            {"duty_cycle", Fixed(summary.dutyCycle)},
            {"power_mw", Fixed(summary.powerMw)},
            {"window_s", Fixed(summary.windowS)},
            {"slot_us", summary.slotUs ? TdmaFormatNumber(*summary.slotUs) : ""},
            {"marginal_conflicts", to_string(summary.marginal.size())},
            {"unrouted", to_string(summary.unrouted.size())},
            {"cells", to_string(summary.cells)},
            {"joined_s", Fixed(summary.joinedS)},
            {"worst_source_delivery", Fixed(summary.worstSourceDelivery)},
            {"starved_sources", to_string(summary.starved.size())},
            {"max_power_mw", Fixed(summary.maxPowerMw)},
            {"warmup_s", Fixed(conditions.warmUpS * conditions.timeScale)},
            {"version", TdmaGetVersion()}};
}

} // namespace ns3::tdma

// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-results.h"

#include "tdma-cell-check.h"
#include "tdma-csv.h"
#include "tdma-report-page.h"

#include "ns3/tdma-device-view.h"
#include "ns3/tdma-schedule-file.h"
#include "ns3/tdma-text-file.h"

#include <boost/algorithm/string.hpp>

namespace ns3::tdma
{
namespace
{

using std::to_string;

std::vector<Row>
TabulateSummary(const TdmaSummary& summary)
{
    std::vector<Row> rows(2);
    for (const auto& [name, value] : summary.columns)
    {
        rows[0].push_back(name);
        rows[1].push_back(value);
    }
    return rows;
}

std::vector<Row>
TabulateNodes(const Network& network)
{
    TdmaSchedule schedule = TdmaGetSchedule(network.devices);
    TdmaGraph receivers = TdmaGetReceivers(network.devices);
    std::vector<Row> rows{{"id", "x", "y", "z", "address", "slot", "frame", "receivers"}};
    for (uint32_t i = 0; i < schedule.size(); i++)
    {
        Row ids;
        for (uint32_t receiver : receivers[i])
        {
            ids.push_back(
                boost::replace_all_copy(TdmaGuardCell(network.places[receiver].id), " ", "%20"));
        }
        const TdmaPlace& place = network.places[i];
        rows.push_back(
            {TdmaGuardCell(place.id),
             TdmaFormatNumber(place.position.x),
             TdmaFormatNumber(place.position.y),
             TdmaFormatNumber(place.position.z),
             TdmaAddressToString(TdmaDeviceView::Get(network.devices.Get(i))->GetAddress()),
             to_string(schedule[i].slot),
             to_string(schedule[i].frame),
             boost::join(ids, " ")});
    }
    return rows;
}

std::vector<Row>
TabulateCells(const Network& network, const std::vector<PlacedCell>& cells)
{
    std::vector<Row> rows{{"id", "peer", "slot", "channel", "frame"}};
    for (const auto& [sender, receiver, cell] : cells)
    {
        rows.push_back({TdmaGuardCell(network.places[sender].id),
                        TdmaGuardCell(network.places[receiver].id),
                        to_string(cell.slot),
                        to_string(cell.channel),
                        to_string(cell.frame)});
    }
    return rows;
}

std::vector<Row>
TabulateRounds(const Conditions& conditions, const Recorder& recorder)
{
    std::vector<Row> rows{{"round", "time_s", "slots", "conflicts"}};
    for (const auto& round :
         !conditions.HasRounds() ? std::vector<Recorder::Round>() : recorder.GetRounds())
    {
        rows.push_back({to_string(rows.size() - 1),
                        Fixed(round.end.GetSeconds()),
                        to_string(TdmaHighestSlot(round.schedule)),
                        to_string(round.conflicts)});
    }
    return rows;
}

std::vector<Row>
TabulateRepairs(const RepairLog& repairs)
{
    std::vector<Row> rows{
        {"start_s", "end_s", "after_change_s", "conflicts", "unscheduled", "lost"}};
    for (const auto& spell : repairs.GetSpells())
    {
        rows.push_back({Fixed(spell.start.GetSeconds()),
                        spell.end ? Fixed(spell.end->GetSeconds()) : "",
                        spell.end ? Fixed(spell.afterChange.GetSeconds()) : "",
                        to_string(spell.conflicts),
                        to_string(spell.unscheduled),
                        to_string(spell.lost)});
    }
    return rows;
}

std::vector<Row>
TabulateEnergy(const Network& network, const Measurement& run)
{
    std::vector<Row> rows{{"id", "period", "off_s", "rx_s", "tx_s", "off_mj", "rx_mj", "tx_mj"}};
    for (size_t i = 0; i < network.places.size(); i++)
    {
        const NodeEnergy& node = run.GetEnergy()[i];
        for (size_t period = 0; period < node.seconds.size(); period++)
        {
            Row& row = rows.emplace_back(
                Row{TdmaGuardCell(network.places[i].id), period == 0 ? "setup" : "traffic"});
            for (const auto& values : {node.seconds.at(period), node.millijoules.at(period)})
            {
                std::transform(values.begin(), values.end(), std::back_inserter(row), Fixed);
            }
        }
    }
    return rows;
}

} // namespace

void
WriteResults(const TdmaOutputFolder& folder,
             const Conditions& conditions,
             const Network& network,
             const Measurement& run,
             const TdmaSummary& summary)
{
    WriteCsv(folder.Stage("summary.csv"), TabulateSummary(summary));
    WriteCsv(folder.Stage("nodes.csv"), TabulateNodes(network));
    if (conditions.traits.hasCells || summary.cells > 0)
    {
        WriteCsv(folder.Stage("cells.csv"), TabulateCells(network, GetCells(network)));
    }
    if (conditions.traits.hasCells)
    {
        WriteCsv(folder.Stage("cells-down.csv"), TabulateCells(network, GetDownwardCells(network)));
    }
    WriteCsv(folder.Stage("rounds.csv"), TabulateRounds(conditions, run.recorder));
    if (!conditions.isScript)
    {
        WriteCsv(folder.Stage("repairs.csv"), TabulateRepairs(run.repairs));
    }
    TdmaWriteFlows(run.GetFlows(), folder.Stage("flows.xml"), true, conditions.timeScale);
    WriteCsv(folder.Stage("energy.csv"), TabulateEnergy(network, run));
    WriteReport(folder.Stage("report.html"), conditions, network, run, summary);
    TdmaWriteSchedule(folder.Stage("schedule.xml"),
                      network.devices,
                      network.GetIds(),
                      conditions.timeScale);
}

} // namespace ns3::tdma

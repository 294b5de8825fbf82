// SPDX-License-Identifier: GPL-2.0-only
// The tables and the page of a comparison.

#include "../report/tdma-csv.h"
#include "../report/tdma-page-data.h"
#include "tdma-comparison.h"

#include "ns3/tdma-text-file.h"
#include "ns3/tdma-version.h"

#include <algorithm>
#include <iomanip>
#include <sstream>

namespace ns3
{
namespace
{

using tdma::Fixed;
using tdma::Row;

const char* const COMPARISON_PAGE =
#include "ns3/tdma-comparison.html.inc"
    ;

struct ShownColumn
{
    const char* name;
    const char* title;
    double scale;
};

constexpr std::array<ShownColumn, 6> SHOWN_COLUMNS{{{"delivery_of_offered", "delivered, %", 100},
                                                    {"mean_delay_s", "delay, ms", 1000},
                                                    {"power_mw", "power, mW", 1},
                                                    {"duty_cycle", "radio on, %", 100},
                                                    {"joined_s", "joined, s", 1},
                                                    {"ready_s", "ready, s", 1}}};

std::string
FormatFigure(const TdmaComparisonEntry& entry, const ShownColumn& column)
{
    auto found = entry.figures.find(column.name);
    if (found == entry.figures.end())
    {
        return "-";
    }
    double mean = found->second.mean * column.scale;
    std::ostringstream text;
    // Rounded down just under 100, so that 100 % means all.
    text << std::fixed
         << std::setprecision(mean > 100   ? 0
                              : mean >= 10 ? 1
                                           : 2)
         << (mean > 99.9 && mean < 100 ? 99.9 : mean);
    if (found->second.ci95)
    {
        text << " +- " << *found->second.ci95 * column.scale;
    }
    return text.str();
}

std::vector<Row>
Tabulate(const std::vector<TdmaComparisonEntry>& entries, const Row& columns)
{
    std::vector<Row> rows{{"scheduler", "interval_s", "runs", "failed"}};
    for (const auto& name : columns)
    {
        rows[0].insert(rows[0].end(), {name, name + "_ci95"});
    }
    rows[0].insert(rows[0].end(), {"note", "routing", "version"});
    for (const TdmaComparisonEntry& entry : entries)
    {
        Row& row = rows.emplace_back(Row{entry.name,
                                         TdmaFormatNumber(entry.interval),
                                         std::to_string(entry.outcomes.size()),
                                         std::to_string(entry.failed)});
        for (const auto& name : columns)
        {
            auto found = entry.figures.find(name);
            row.push_back(found == entry.figures.end() ? "" : Fixed(found->second.mean));
            row.push_back(found == entry.figures.end() ? "" : Fixed(found->second.ci95));
        }
        row.insert(row.end(), {entry.note, entry.routing, TdmaGetVersion()});
    }
    return rows;
}

std::vector<Row>
TabulateRuns(const std::vector<TdmaComparisonEntry>& entries, const Row& columns)
{
    std::vector<Row> rows{{"scheduler", "interval_s", "run", "status"}};
    rows[0].insert(rows[0].end(), columns.begin(), columns.end());
    rows[0].insert(rows[0].end(), {"error", "version"});
    for (size_t run = 0; run < entries[0].outcomes.size(); run++)
    {
        for (const TdmaComparisonEntry& entry : entries)
        {
            const TdmaOutcome& outcome = entry.outcomes.at(run);
            std::map<std::string, std::string> values(outcome.columns.begin(),
                                                      outcome.columns.end());
            Row& row = rows.emplace_back(Row{entry.name,
                                             TdmaFormatNumber(entry.interval),
                                             std::to_string(outcome.run),
                                             std::to_string(outcome.status)});
            std::transform(columns.begin(),
                           columns.end(),
                           std::back_inserter(row),
                           [&](const auto& name) { return values[name]; });
            row.insert(row.end(), {outcome.error, TdmaGetVersion()});
        }
    }
    return rows;
}

/// The columns of summary.csv that hold numbers.
Row
FindNumberColumns(const std::vector<TdmaComparisonEntry>& entries)
{
    Row names;
    for (const TdmaComparisonEntry& entry : entries)
    {
        for (size_t run = 0; run < entry.outcomes.size() && names.empty(); run++)
        {
            for (const auto& [name, value] : entry.outcomes[run].columns)
            {
                if (name != "scheduler" && name != "hardware" && name != "version")
                {
                    names.push_back(name);
                }
            }
        }
    }
    return names;
}

std::string
MakeComparisonPage(const std::vector<TdmaComparisonEntry>& entries, const std::string& title)
{
    std::ostringstream table;
    TdmaPrintComparison(table, entries);
    boost::json::object data;
    data["command"] = title;
    data["table"] = table.str();
    data["entries"] = tdma::List(entries, [](const TdmaComparisonEntry& entry) {
        boost::json::object json;
        json["name"] = entry.name;
        json["interval"] = entry.interval;
        json["failed"] = entry.failed;
        for (const ShownColumn& column : SHOWN_COLUMNS)
        {
            if (auto found = entry.figures.find(column.name); found != entry.figures.end())
            {
                json[column.name] =
                    boost::json::array{found->second.mean * column.scale,
                                       found->second.ci95.value_or(0) * column.scale};
            }
        }
        return json;
    });
    return tdma::FillPage(COMPARISON_PAGE, std::move(data));
}

} // namespace

void
TdmaPrintComparison(std::ostream& os, const std::vector<TdmaComparisonEntry>& entries)
{
    constexpr int WIDTH = 17;
    constexpr int ROUTING_WIDTH = 8;
    os << "Means of " << entries[0].outcomes.size()
       << " runs with 95 % intervals, at --interval=" << entries[0].interval << "\n"
       << std::left << std::setw(WIDTH + 2) << "scheduler"
       << " " << std::setw(ROUTING_WIDTH - 1) << "routing" << std::right;
    for (const ShownColumn& column : SHOWN_COLUMNS)
    {
        os << std::setw(WIDTH) << column.title;
    }
    for (size_t i = 0; i < entries.size() && entries[i].interval == entries[0].interval; i++)
    {
        os << "\n"
           << std::left << std::setw(WIDTH + 2) << entries[i].name << " "
           << std::setw(ROUTING_WIDTH - 1) << entries[i].routing << std::right;
        for (const ShownColumn& column : SHOWN_COLUMNS)
        {
            os << " " << std::setw(WIDTH - 1) << FormatFigure(entries[i], column);
        }
        os << (entries[i].failed > 0 ? "  " + std::to_string(entries[i].failed) + " FAILED" : "");
    }
    os << "\n";
    for (const TdmaComparisonEntry& entry : entries)
    {
        if (!entry.note.empty())
        {
            os << entry.name << " at --interval=" << entry.interval << ": " << entry.note << "\n";
        }
    }
}

void
TdmaWriteComparison(const TdmaOutputFolder& folder,
                    const std::vector<TdmaComparisonEntry>& entries,
                    const std::string& title)
{
    Row columns = FindNumberColumns(entries);
    auto otherLoads =
        std::find_if(entries.begin(), entries.end(), [&](const TdmaComparisonEntry& entry) {
            return entry.interval != entries[0].interval;
        });
    tdma::WriteCsv(folder.Stage("comparison.csv"),
                   Tabulate({entries.begin(), otherLoads}, columns));
    tdma::WriteCsv(folder.Stage("loads.csv"), Tabulate(entries, columns));
    tdma::WriteCsv(folder.Stage("runs.csv"), TabulateRuns(entries, columns));
    tdma::WriteFile(folder.Stage("report.html"), MakeComparisonPage(entries, title));
}

} // namespace ns3

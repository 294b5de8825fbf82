// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-events.h"

#include "tdma-columns.h"
#include "tdma-ids.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <map>
#include <utility>

namespace ns3
{
namespace
{

constexpr double MAX_SECONDS = 1e7;

bool
IsAction(const std::string& field)
{
    return boost::iequals(field, "on") || boost::iequals(field, "off");
}

bool
HasAction(const std::vector<std::string>& fields)
{
    return fields.size() >= 3 && std::any_of(fields.begin(), fields.end(), IsAction);
}

void
CheckTurns(const std::string& filename,
           const std::vector<TdmaPowerEvent>& events,
           const std::vector<std::string>& ids)
{
    std::map<uint32_t, const TdmaPowerEvent*> last;
    for (const auto& event : events)
    {
        const TdmaPowerEvent* before = std::exchange(last[event.node], &event);
        if (before && before->isOn == event.isOn)
        {
            throw TdmaFileError(filename,
                                event.line,
                                "node '" + ids[event.node] + "' is already " +
                                    (event.isOn ? "on" : "off") + ", since line " +
                                    std::to_string(before->line));
        }
    }
}

} // namespace

std::vector<TdmaPowerEvent>
TdmaReadEvents(const std::string& filename, const std::vector<std::string>& ids)
{
    std::map<std::string, uint32_t> indices;
    for (uint32_t i = 0; i < ids.size(); i++)
    {
        indices[ids[i]] = i;
    }
    TdmaColumns table(
        filename,
        TdmaReadTable(filename, HasAction),
        {{"time_s", "time", "t", "seconds"}, {"node", "id", "node_id"}, {"action", "event"}},
        3,
        HasAction);
    std::vector<TdmaPowerEvent> events;
    for (const auto& row : table.GetRows())
    {
        double seconds = table.GetNumber(row, 0, 0, MAX_SECONDS);
        auto node = indices.find(TdmaUnguardCell(table.GetText(row, 1)));
        const std::string& action = table.GetText(row, 2);
        if (node == indices.end())
        {
            throw TdmaFileError(filename,
                                row.line,
                                "the network has no node '" + table.GetText(row, 1) + "'" +
                                    TdmaHintAtTwin(table.GetText(row, 1), ids));
        }
        if (!IsAction(action))
        {
            throw TdmaFileError(filename,
                                row.line,
                                "the action is '" + action + "', not on or off");
        }
        events.push_back({Seconds(seconds), node->second, boost::iequals(action, "on"), row.line});
    }
    std::stable_sort(events.begin(), events.end(), [](const auto& a, const auto& b) {
        return a.time < b.time;
    });
    CheckTurns(filename, events, ids);
    return events;
}

} // namespace ns3

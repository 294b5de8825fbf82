// SPDX-License-Identifier: GPL-2.0-only
// The reading half of tdma-schedule-file.h.

#include "tdma-ids.h"
#include "tdma-schedule-file.h"
#include "tdma-text-file.h"
#include "tdma-xml-reader.h"

#include "tdma/wire.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <map>
#include <sstream>

namespace ns3
{
namespace
{

/// A local frame can be a quarter longer than the highest slot.
constexpr uint32_t MAX_FRAME = 2 * TDMA_MAX_SLOTS;

struct Entry
{
    size_t line;
    std::string id;
    TdmaAssignment assignment;
    std::vector<std::string> receivers;
};

uint16_t
GetCount(const std::string& filename,
         const TdmaXmlElement& node,
         const std::string& name,
         uint32_t max)
{
    std::string text = node.Get(filename, name);
    std::optional<double> value = TdmaParseNumber(text);
    if (!value || !boost::all(text, boost::is_digit()) || *value > max)
    {
        throw TdmaFileError(filename,
                            node.line,
                            name + " is '" + text + "', but must be a whole number up to " +
                                std::to_string(max));
    }
    return static_cast<uint16_t>(*value);
}

std::vector<Entry>
ReadXml(const std::string& filename, const std::string& text)
{
    TdmaXmlElement root = TdmaParseXml(filename, text);
    root.Expect(filename, "schedule");
    if (std::string version = root.Get(filename, "version");
        version != std::to_string(TDMA_SCHEDULE_VERSION))
    {
        throw TdmaFileError(filename,
                            root.line,
                            "this release cannot read format version " + version);
    }
    std::vector<Entry> entries;
    for (const auto& node : root.children)
    {
        node.Expect(filename, "node");
        Entry entry{node.line,
                    node.Get(filename, "id"),
                    {GetCount(filename, node, "slot", TDMA_MAX_SLOTS),
                     GetCount(filename, node, "frame", MAX_FRAME)},
                    {}};
        if (entry.assignment.slot > entry.assignment.frame)
        {
            throw TdmaFileError(filename, node.line, "the slot lies beyond the slotframe");
        }
        for (const auto& child : node.children)
        {
            child.Expect(filename, "receiver");
            entry.receivers.push_back(child.Get(filename, "id"));
        }
        entries.push_back(std::move(entry));
    }
    return entries;
}

/// Several slots are one slot of a shorter frame, if they are evenly spaced.
std::optional<TdmaAssignment>
ToAssignment(const std::vector<std::string>& marks)
{
    auto count = static_cast<size_t>(std::count(marks.begin(), marks.end(), "1"));
    size_t frame = marks.size() / std::max<size_t>(count, 1);
    auto first = static_cast<size_t>(std::find(marks.begin(), marks.end(), "1") - marks.begin());
    for (size_t i = 0; i < marks.size() && count > 0; i++)
    {
        if (marks.size() % count != 0 || (marks[i] == "1") != (i % frame == first))
        {
            return std::nullopt;
        }
    }
    return TdmaAssignment{static_cast<uint16_t>(count > 0 ? first + 1 : 0),
                          static_cast<uint16_t>(frame)};
}

std::vector<Entry>
ReadSlotTable(const std::string& filename, const std::string& text)
{
    std::vector<Entry> entries;
    std::istringstream lines(text);
    size_t number = 0;
    size_t width = 0;
    for (std::string line; std::getline(lines, line);)
    {
        number++;
        // A spreadsheet may have added quotes, and rows of bare separators.
        auto isSeparator = boost::is_any_of(",; \t");
        boost::erase_all(line, "\"");
        boost::trim_if(line, isSeparator);
        if (line.empty() || line[0] == '#')
        {
            continue;
        }
        size_t colon = line.rfind(':');
        std::vector<std::string> marks;
        boost::split(marks,
                     boost::trim_copy_if(line.substr(colon + 1), isSeparator),
                     isSeparator,
                     boost::token_compress_on);
        auto isMark = [](const std::string& mark) { return mark == "0" || mark == "1"; };
        if (colon == std::string::npos || !std::all_of(marks.begin(), marks.end(), isMark))
        {
            throw TdmaFileError(filename, number, "expected a node and its slots, as in 3:0,1,0,0");
        }
        width = width == 0 ? std::min<size_t>(marks.size(), TDMA_MAX_SLOTS) : width;
        if (marks.size() != width)
        {
            throw TdmaFileError(filename,
                                number,
                                std::to_string(marks.size()) + " slots, where " +
                                    std::to_string(width) + " are expected");
        }
        std::optional<TdmaAssignment> assignment = ToAssignment(marks);
        if (!assignment)
        {
            throw TdmaFileError(filename, number, "a node's slots must be evenly spaced");
        }
        entries.push_back({number, boost::trim_copy(line.substr(0, colon)), *assignment, {}});
    }
    return entries;
}

} // namespace

TdmaStoredSchedule
TdmaReadSchedule(const std::string& filename, const std::vector<std::string>& ids)
{
    std::string text = TdmaReadText(filename);
    bool isXml = TdmaIsXml(text);
    std::vector<Entry> entries = isXml ? ReadXml(filename, text) : ReadSlotTable(filename, text);
    if (entries.empty())
    {
        throw TdmaFileError(filename, "the schedule has no nodes");
    }
    // A table that names node 0 where there is no such id counts the nodes from 0, as ns-3 does.
    bool byIndex =
        !isXml && std::count(ids.begin(), ids.end(), "0") == 0 &&
        std::any_of(entries.begin(), entries.end(), [](const Entry& e) { return e.id == "0"; });
    std::map<std::string, uint32_t> indices;
    for (uint32_t i = 0; i < ids.size(); i++)
    {
        indices[byIndex ? std::to_string(i) : ids[i]] = i;
    }

    TdmaStoredSchedule stored{TdmaSchedule(ids.size()), {}};
    TdmaGraph receivers(ids.size());
    std::vector<bool> listed(ids.size());
    for (const Entry& entry : entries)
    {
        auto find = [&](const std::string& id) {
            auto index = indices.find(id);
            if (index == indices.end())
            {
                throw TdmaFileError(filename,
                                    entry.line,
                                    "the network has no node '" + id + "'" +
                                        TdmaHintAtTwin(id, ids));
            }
            return index->second;
        };
        uint32_t node = find(entry.id);
        if (listed[node])
        {
            throw TdmaFileError(filename, entry.line, "duplicate id '" + entry.id + "'");
        }
        listed[node] = true;
        stored.schedule[node] = entry.assignment;
        std::transform(entry.receivers.begin(),
                       entry.receivers.end(),
                       std::back_inserter(receivers[node]),
                       find);
        std::sort(receivers[node].begin(), receivers[node].end());
    }
    if (std::any_of(receivers.begin(), receivers.end(), [](const auto& set) {
            return !set.empty();
        }))
    {
        stored.receivers = receivers;
    }
    return stored;
}

} // namespace ns3

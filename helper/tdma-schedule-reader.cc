// SPDX-License-Identifier: GPL-2.0-only
// The reading half of tdma-schedule-file.h.

#include "tdma-schedule-file.h"
#include "tdma-text-file.h"

#include "tdma/wire.h"

#include <boost/algorithm/string.hpp>
#include <libxml/parser.h>

#include <algorithm>
#include <map>
#include <memory>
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

class ScheduleXml
{
  public:
    explicit ScheduleXml(const std::string& filename)
        : m_filename(filename)
    {
    }

    std::vector<Entry> Read(const std::string& text) const
    {
        // No network, no DTD and no entities. The text is UTF-8 by now, whatever it declares.
        std::unique_ptr<xmlDoc, decltype(&xmlFreeDoc)> document(
            xmlReadMemory(text.data(),
                          static_cast<int>(text.size()),
                          nullptr,
                          "UTF-8",
                          XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING |
                              XML_PARSE_BIG_LINES | XML_PARSE_IGNORE_ENC),
            xmlFreeDoc);
        if (!document)
        {
            const xmlError* error = xmlGetLastError();
            throw TdmaFileError(m_filename,
                                error ? static_cast<size_t>(error->line) : 1,
                                "bad XML: " + boost::trim_copy(std::string(
                                                  error && error->message ? error->message : "")));
        }
        xmlNode* root = xmlDocGetRootElement(document.get());
        Expect(root, "schedule");
        if (document->intSubset)
        {
            Fail(root, "a schedule may not have a DOCTYPE");
        }
        if (GetText(root, "version") != std::to_string(TDMA_SCHEDULE_VERSION))
        {
            Fail(root, "this release cannot read format version " + GetText(root, "version"));
        }
        std::vector<Entry> entries;
        for (xmlNode* node = xmlFirstElementChild(root); node; node = xmlNextElementSibling(node))
        {
            entries.push_back(ReadNode(node));
        }
        return entries;
    }

  private:
    Entry ReadNode(xmlNode* node) const
    {
        Expect(node, "node");
        Entry entry{static_cast<size_t>(xmlGetLineNo(node)),
                    GetText(node, "id"),
                    {GetCount(node, "slot", TDMA_MAX_SLOTS), GetCount(node, "frame", MAX_FRAME)},
                    {}};
        if (entry.assignment.slot > entry.assignment.frame)
        {
            Fail(node, "the slot lies beyond the frame");
        }
        for (xmlNode* child = xmlFirstElementChild(node); child;
             child = xmlNextElementSibling(child))
        {
            Expect(child, "receiver");
            entry.receivers.push_back(GetText(child, "id"));
        }
        return entry;
    }

    [[noreturn]] void Fail(const xmlNode* node, const std::string& cause) const
    {
        throw TdmaFileError(m_filename, static_cast<size_t>(xmlGetLineNo(node)), cause);
    }

    void Expect(const xmlNode* node, const std::string& name) const
    {
        std::string found = reinterpret_cast<const char*>(node->name);
        if (found != name)
        {
            Fail(node, "expected <" + name + ">, but found <" + found + ">");
        }
    }

    std::string GetText(const xmlNode* node, const std::string& name) const
    {
        std::unique_ptr<xmlChar, xmlFreeFunc> value(
            xmlGetProp(node, reinterpret_cast<const xmlChar*>(name.c_str())),
            xmlFree);
        if (!value)
        {
            Fail(node, "the attribute '" + name + "' is missing");
        }
        return boost::trim_copy(std::string(reinterpret_cast<const char*>(value.get())));
    }

    uint16_t GetCount(const xmlNode* node, const std::string& name, uint32_t max) const
    {
        std::string text = GetText(node, name);
        std::optional<double> value = TdmaParseNumber(text);
        if (!value || !boost::all(text, boost::is_digit()) || *value > max)
        {
            Fail(node,
                 name + " is '" + text + "', but must be a whole number up to " +
                     std::to_string(max));
        }
        return static_cast<uint16_t>(*value);
    }

    const std::string& m_filename;
};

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
    bool isXml = boost::starts_with(boost::trim_left_copy(text), "<");
    std::vector<Entry> entries =
        isXml ? ScheduleXml(filename).Read(text) : ReadSlotTable(filename, text);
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
                throw TdmaFileError(filename, entry.line, "the network has no node '" + id + "'");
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

// SPDX-License-Identifier: GPL-2.0-only
// Links from the configuration of the simulator TSCH-Sim.

#include "tdma-json.h"
#include "tdma-link-list.h"

#include <cmath>

namespace ns3
{
namespace
{

using Types = std::map<std::string, std::vector<uint32_t>>;

Types
ReadTypes(const TdmaJson& types, TdmaLinkList& list)
{
    Types nodes;
    double next = 1;
    for (const TdmaJson& type : types.members)
    {
        size_t line = type.line;
        auto read = [&](const char* name, double fallback) {
            std::string text = type.GetField({name});
            double value = text.empty() ? fallback : TdmaParseNumber(text).value_or(-1);
            if (value < 0 || value > 1e9 || value != std::floor(value))
            {
                list.Fail(line, std::string(name) + " must be a whole number");
            }
            return value;
        };
        auto first = static_cast<uint32_t>(read("START_ID", next));
        next = first + read("COUNT", -1);
        for (uint32_t id = first; id < next; id++)
        {
            nodes[type.GetField({"NAME"})].push_back(
                list.places.Add(line, {std::to_string(id), {}}));
        }
    }
    return nodes;
}

/// One end of a connection: a node, or all of a type.
std::vector<uint32_t>
FindEnd(const TdmaJson& connection,
        size_t line,
        const Types& types,
        const std::string& end,
        const TdmaLinkList& list)
{
    if (std::string id = connection.GetField({(end + "_ID").c_str()}); !id.empty())
    {
        return {list.Get(line, id)};
    }
    auto type = types.find(connection.GetField({(end + "_NODE_TYPE").c_str(), "NODE_TYPE"}));
    if (type == types.end())
    {
        list.Fail(line, "a connection needs " + end + "_ID, or the name of a node type");
    }
    return type->second;
}

double
ReadQuality(const TdmaJson& connection, size_t line, const TdmaLinkList& list)
{
    std::string model = connection.GetField({"LINK_MODEL"});
    const TdmaJson* quality = connection.Find("LINK_QUALITY");
    if (!quality && !model.empty() && model != "Fixed")
    {
        list.Fail(line,
                  "the link model " + model +
                      " works from distances: give this file as --positions");
    }
    if (!quality || quality->members.empty())
    {
        return quality ? list.ReadRatio(line, quality->text) : 1;
    }
    double total = 0;
    for (const auto& channel : quality->members)
    {
        total += list.ReadRatio(line, channel.text);
    }
    return total / static_cast<double>(quality->members.size());
}

} // namespace

void
TdmaReadTschSim(const std::string& text, TdmaLinkList& list)
{
    TdmaJson root = TdmaJson::Parse(list.places.GetFilename(), text);
    const TdmaJson* typeList = root.Find("NODE_TYPES");
    const TdmaJson* connections = root.Find("CONNECTIONS");
    if (!typeList || !connections)
    {
        list.Fail(1, "expected TSCH-Sim's NODE_TYPES and CONNECTIONS at the top level");
    }
    Types types = ReadTypes(*typeList, list);
    for (const TdmaJson& connection : connections->members)
    {
        size_t line = connection.line;
        double ratio = ReadQuality(connection, line, list);
        std::vector<uint32_t> senders = FindEnd(connection, line, types, "FROM", list);
        std::vector<uint32_t> receivers = FindEnd(connection, line, types, "TO", list);
        for (uint32_t from : senders)
        {
            for (uint32_t to : receivers)
            {
                if (from != to || senders.size() + receivers.size() == 2)
                {
                    list.Add(line, {from, to}, ratio, false);
                }
            }
        }
    }
}

} // namespace ns3

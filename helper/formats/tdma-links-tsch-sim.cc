// SPDX-License-Identifier: GPL-2.0-only
// Links from the configuration of the simulator TSCH-Sim.

#include "tdma-link-list.h"
#include "tdma-tsch-sim.h"

namespace ns3
{
namespace
{

using Types = std::map<std::string, std::vector<uint32_t>>;

/// One end of a connection: a node, or all of a type.
std::vector<uint32_t>
FindEnd(const TdmaTschSimEntry& entry,
        const Types& types,
        const std::string& end,
        const TdmaLinkList& list)
{
    const TdmaJson& connection = *entry.value;
    size_t line = connection.line;
    if (std::string id = connection.GetField({(end + "_ID").c_str()}); !id.empty())
    {
        return {list.Get(line, id)};
    }
    std::string name = entry.type && end == "FROM"
                           ? entry.type->GetField({"NAME"})
                           : connection.GetField({(end + "_NODE_TYPE").c_str(), "NODE_TYPE"});
    auto type = types.find(name);
    if (type == types.end())
    {
        list.Fail(line,
                  name.empty() ? "a connection needs " + end + "_ID, or the name of a node type"
                               : "the file declares no node type '" + name + "'");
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
    std::vector<TdmaTschSimEntry> connections = TdmaListTschSimEntries(root, "CONNECTIONS");
    if (connections.empty())
    {
        list.Fail(1,
                  std::string("it has no CONNECTIONS: give ") + (root.Find("TRACE_FILE")
                                                                     ? "its TRACE_FILE as --links"
                                                                     : "it as --positions"));
    }
    Types types = TdmaAddTschSimNodes(root, list.places);
    for (const TdmaTschSimEntry& connection : connections)
    {
        size_t line = connection.value->line;
        double ratio = ReadQuality(*connection.value, line, list);
        std::vector<uint32_t> senders = FindEnd(connection, types, "FROM", list);
        std::vector<uint32_t> receivers = FindEnd(connection, types, "TO", list);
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

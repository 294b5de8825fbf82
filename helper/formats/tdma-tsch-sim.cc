// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-tsch-sim.h"

#include "tdma-text-file.h"

#include <cmath>

namespace ns3
{

bool
TdmaIsTschSim(const TdmaJson& root)
{
    return root.Find("NODE_TYPES") || root.Find("POSITIONING_NUM_NODES");
}

std::vector<TdmaTschSimEntry>
TdmaListTschSimEntries(const TdmaJson& root, const std::string& key)
{
    std::vector<TdmaTschSimEntry> entries;
    auto add = [&](const TdmaJson& holder, const TdmaJson* type) {
        const TdmaJson* list = holder.Find(key);
        for (size_t i = 0; list && i < list->members.size(); i++)
        {
            entries.push_back({&list->members[i], type});
        }
    };
    const TdmaJson* types = root.Find("NODE_TYPES");
    for (size_t i = 0; types && i < types->members.size(); i++)
    {
        add(types->members[i], &types->members[i]);
    }
    add(root, nullptr);
    return entries;
}

std::map<std::string, std::vector<uint32_t>>
TdmaAddTschSimNodes(const TdmaJson& root, TdmaPlaceList& places)
{
    std::map<std::string, std::vector<uint32_t>> nodes;
    double next = 1;
    auto add = [&](const TdmaJson& type, const char* count, const std::string& typeName) {
        auto read = [&](const char* name, double fallback) {
            std::string text = type.GetField({name});
            double value = text.empty() ? fallback : TdmaParseNumber(text).value_or(-1);
            if (value < 0 || value > 1e9 || value != std::floor(value))
            {
                throw TdmaFileError(places.GetFilename(),
                                    type.line,
                                    std::string(name) + " must be a whole number");
            }
            return value;
        };
        auto first = static_cast<uint32_t>(read("START_ID", next));
        next = first + read(count, -1);
        for (uint32_t id = first; id < next; id++)
        {
            nodes[typeName].push_back(places.Add(type.line, {std::to_string(id), {}}));
        }
    };
    const TdmaJson* types = root.Find("NODE_TYPES");
    for (size_t i = 0; types && i < types->members.size(); i++)
    {
        add(types->members[i], "COUNT", types->members[i].GetField({"NAME"}));
    }
    if (nodes.empty() && root.Find("POSITIONING_NUM_NODES"))
    {
        add(root, "POSITIONING_NUM_NODES", "node");
    }
    return nodes;
}

} // namespace ns3

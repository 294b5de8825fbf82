// SPDX-License-Identifier: GPL-2.0-only
// Positions from JSON, as FIT IoT-LAB and mercator list their nodes.

#include "tdma-position-formats.h"
#include "tdma-tsch-sim.h"

#include <boost/algorithm/string/join.hpp>

#include <algorithm>

namespace ns3
{
namespace
{

const std::initializer_list<const char*> LATITUDE{"latitude", "lat"};
const std::initializer_list<const char*> LONGITUDE{"longitude", "lon", "lng", "long"};

bool
HasField(const TdmaJson& list, std::initializer_list<const char*> names)
{
    return std::any_of(list.members.begin(), list.members.end(), [&](const TdmaJson& member) {
        return member.key.empty() && !member.GetField(names).empty();
    });
}

bool
IsListOfNodes(const TdmaJson& tree)
{
    return HasField(tree, {"x"}) || HasField(tree, LATITUDE);
}

void
ReadList(const TdmaJson& list, const std::string& site, TdmaPlaceList& places, const TdmaWarn& warn)
{
    bool isInDegrees = !HasField(list, {"x"});
    size_t number = 0;
    for (const TdmaJson& entry : list.members)
    {
        size_t line = entry.line;
        std::string id = TdmaFindJsonId(entry);
        std::string x = isInDegrees ? entry.GetField(LONGITUDE) : entry.GetField({"x"});
        std::string y = isInDegrees ? entry.GetField(LATITUDE) : entry.GetField({"y"});
        std::string z = entry.GetField({"z", isInDegrees ? "altitude" : "z"});
        number++;
        id = id.empty() ? std::to_string(number) : id;
        if (!places.Wants(site.empty() ? entry.GetField({"site"}) : site))
        {
            continue;
        }
        if (x.empty() || y.empty())
        {
            warn(TdmaFileError(places.GetFilename(),
                               line,
                               "'" + id + "' has no coordinates, and is left out")
                     .what());
            continue;
        }
        places.Add(line,
                   {id,
                    {places.ReadMetres(line, "x", x),
                     places.ReadMetres(line, "y", y),
                     z.empty() ? 0 : places.ReadMetres(line, "z", z)}});
    }
    if (isInDegrees)
    {
        places.Project();
    }
}

/// The one list of nodes among the members of \p parent, or null.
const TdmaJson*
FindList(const TdmaJson& parent, const std::string& filename)
{
    const TdmaJson* found = nullptr;
    for (const auto& member : parent.members)
    {
        if (IsListOfNodes(member) && found)
        {
            throw TdmaFileError(filename,
                                member.line,
                                "both '" + found->key + "' and '" + member.key +
                                    "' are lists of nodes: keep one");
        }
        found = IsListOfNodes(member) ? &member : found;
    }
    return found;
}

void
ReadLists(const TdmaJson& root, TdmaPlaceList& places, const TdmaWarn& warn)
{
    const std::string& filename = places.GetFilename();
    std::vector<std::string> names;
    std::vector<const TdmaJson*> lists;
    for (const TdmaJson& site : root.members)
    {
        if (const TdmaJson* list = site.key.empty() ? FindList(site, filename) : nullptr)
        {
            std::string name = site.GetField({"location", "site", "name"});
            names.push_back(name.empty() ? std::to_string(names.size() + 1) : name);
            lists.push_back(list);
        }
    }
    if (lists.size() > 1 && places.GetWantedSite().empty())
    {
        throw TdmaFileError(filename,
                            "it has the sites " + boost::join(names, ", ") +
                                ", each with coordinates of its own: choose one with --site");
    }
    if (lists.empty())
    {
        lists.push_back(IsListOfNodes(root) ? &root : FindList(root, filename));
        names.emplace_back();
    }
    if (!lists[0])
    {
        throw TdmaFileError(filename,
                            "no positions found: expected a list of objects with x and y");
    }
    for (size_t i = 0; i < lists.size(); i++)
    {
        if (names[i].empty() || places.Wants(names[i]))
        {
            ReadList(*lists[i], names[i], places, warn);
        }
    }
}

} // namespace

std::string
TdmaFindJsonId(const TdmaJson& object)
{
    return object.GetField({"id",
                            "network_address",
                            "name",
                            "mac",
                            "uid",
                            "node_id",
                            "nodeid",
                            "node-id",
                            "mote_id",
                            "node",
                            "mote",
                            "eui64",
                            "address",
                            "label"});
}

std::optional<double>
TdmaReadPositionJson(const std::string& text, TdmaPlaceList& places, const TdmaWarn& warn)
{
    TdmaJson root = TdmaJson::Parse(places.GetFilename(), text);
    if (TdmaIsTschSim(root))
    {
        return TdmaReadTschSimPlaces(root, places, warn);
    }
    TdmaIsGeoJson(root) ? TdmaReadGeoJson(root, places, warn) : ReadLists(root, places, warn);
    return std::nullopt;
}

} // namespace ns3

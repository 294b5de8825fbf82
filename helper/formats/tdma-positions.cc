// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-positions.h"

#include "tdma-movement.h"
#include "tdma-place-list.h"
#include "tdma-text-file.h"
#include "tdma-xml-reader.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/constant-velocity-mobility-model.h"

#include <algorithm>
#include <cmath>

namespace ns3
{
namespace
{

/// A title such as "[draft]" does not go on like this.
bool
IsJson(const std::string& text)
{
    const char* blanks = " \t\n";
    size_t first = text.find_first_not_of(blanks);
    size_t second = first == std::string::npos ? first : text.find_first_not_of(blanks, first + 1);
    return second != std::string::npos && (text[first] == '[' || text[first] == '{') &&
           std::string("{[\"]}").find(text[second]) != std::string::npos;
}

/// All within a metre, far from the origin, and where degrees would be.
bool
LookLikeDegrees(const std::vector<TdmaPlace>& places)
{
    double spread = 0;
    double farthest = 0;
    for (const TdmaPlace& place : places)
    {
        Vector away = place.position - places[0].position;
        spread = std::max({spread, std::abs(away.x), std::abs(away.y)});
        farthest = std::max({farthest, std::abs(place.position.x), std::abs(place.position.y)});
    }
    return spread > 0 && spread < 1 && farthest > 10 * spread && farthest <= 360;
}

} // namespace

TdmaDeployment
TdmaReadDeployment(const std::string& filename, const std::string& site, const TdmaWarn& warn)
{
    std::string text = TdmaReadText(filename);
    TdmaPlaceList places(filename, site);
    std::optional<double> rangeM;
    if (TdmaIsXml(text))
    {
        rangeM = TdmaReadCooja(text, places);
    }
    else if (IsJson(text))
    {
        TdmaReadPositionJson(text, places, warn);
    }
    else if (TdmaMovement::IsTrace(text))
    {
        for (const TdmaPlace& place : TdmaMovement(filename, text).GetPlaces())
        {
            places.Add(0, place);
        }
    }
    else
    {
        TdmaReadPositionTable(text, places, warn);
    }
    places.CheckSites(warn);
    if (places.Get().empty())
    {
        throw TdmaFileError(filename, "no positions found");
    }
    if (LookLikeDegrees(places.Get()))
    {
        warn(filename +
             ": x and y look like degrees, and are read as metres, so all nodes are within a metre "
             "or two; if they are degrees, name them longitude and latitude");
    }
    return {places.Get(), rangeM};
}

std::vector<TdmaPlace>
TdmaReadPositions(const std::string& filename, const TdmaWarn& warn)
{
    return TdmaReadDeployment(filename, "", warn).places;
}

NodeContainer
TdmaCreateNodes(const std::vector<TdmaPlace>& places, bool canMove)
{
    NodeContainer nodes;
    for (const auto& place : places)
    {
        auto mobility = canMove ? Ptr<MobilityModel>(CreateObject<ConstantVelocityMobilityModel>())
                                : Ptr<MobilityModel>(CreateObject<ConstantPositionMobilityModel>());
        mobility->SetPosition(place.position);
        auto node = CreateObject<Node>();
        node->AggregateObject(mobility);
        nodes.Add(node);
    }
    return nodes;
}

NodeContainer
TdmaCreateGrid(uint32_t count, uint32_t width, double stepM)
{
    NS_ABORT_MSG_IF(width == 0, "TdmaCreateGrid: a row needs at least one node");
    std::vector<TdmaPlace> places(count);
    for (uint32_t i = 0; i < count; i++)
    {
        uint32_t row = i / width;
        places[i].position = Vector(stepM * (i % width), stepM * row, 0);
    }
    return TdmaCreateNodes(places);
}

} // namespace ns3

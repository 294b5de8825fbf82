// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-positions.h"

#include "tdma-ids.h"
#include "tdma-movement.h"
#include "tdma-position-formats.h"
#include "tdma-text-file.h"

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

std::optional<double>
ReadXml(const std::string& text, TdmaPlaceList& places, const TdmaWarn& warn)
{
    TdmaXmlElement root = TdmaParseXml(places.GetFilename(), text);
    if (root.name == "simconf")
    {
        return TdmaReadCooja(root, places);
    }
    if (root.name == "kml")
    {
        TdmaReadKml(root, places, warn);
        return std::nullopt;
    }
    static const std::map<std::string, std::string> ADVICE{
        {"graphml", "give it as --links"},
        {"scenario", "give it as --scenario"},
        {"schedule", "give it as --schedule"},
        {"Workbook", "if it is a workbook, save it as CSV"},
        {"document", "if it is a workbook, save it as CSV"}};
    auto advice = ADVICE.find(root.name);
    throw TdmaFileError(
        places.GetFilename(),
        root.line,
        "XML with the root <" + root.name + "> holds no positions that can be read: " +
            (advice != ADVICE.end() ? advice->second : "KML, Cooja's .csc and SUMO's FCD do"));
}

} // namespace

bool
TdmaLookLikeDegrees(const std::vector<TdmaPlace>& places)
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

TdmaDeployment
TdmaReadDeployment(const std::string& filename, const std::string& site, const TdmaWarn& warn)
{
    std::string text = TdmaReadText(filename);
    TdmaPlaceList places(filename, site);
    std::optional<double> rangeM;
    std::string columns;
    if (TdmaIsXml(text) && !TdmaMovement::IsTrace(text))
    {
        rangeM = ReadXml(text, places, warn);
    }
    else if (IsJson(text))
    {
        rangeM = TdmaReadPositionJson(text, places, warn);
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
        columns = TdmaReadPositionTable(text, places, warn);
    }
    places.CheckSites(warn);
    if (places.Get().empty())
    {
        throw TdmaFileError(filename, "no positions found");
    }
    TdmaWarnOfTwins(filename, places.Get(), warn);
    if (TdmaLookLikeDegrees(places.Get()))
    {
        warn(filename +
             ": x and y look like degrees, and are read as metres, so all nodes are within a metre "
             "or two; if they are degrees, name them longitude and latitude");
    }
    return {places.Get(), rangeM, columns};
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

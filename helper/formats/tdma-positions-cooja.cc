// SPDX-License-Identifier: GPL-2.0-only
// Positions from a scenario of the Cooja simulator.

#include "tdma-position-formats.h"

#include <boost/algorithm/string.hpp>

namespace ns3
{
namespace
{

/// Old versions have <x>, <y> and <z>, and new ones <pos x= y= z=>.
double
ReadAxis(const TdmaXmlElement& config, const std::string& axis, const TdmaPlaceList& places)
{
    const TdmaXmlElement* pos = config.FindChild("pos");
    const TdmaXmlElement* element = pos ? pos : config.FindChild(axis);
    std::optional<std::string> text = pos       ? pos->Find(axis)
                                      : element ? std::optional(element->text)
                                                : std::nullopt;
    if (!text && axis != "z")
    {
        throw TdmaFileError(places.GetFilename(), config.line, axis + " is missing");
    }
    return text ? places.ReadMetres(element->line, axis, *text) : 0;
}

void
ReadMote(const TdmaXmlElement& mote, TdmaPlaceList& places)
{
    std::string id = std::to_string(places.Get().size() + 1);
    std::optional<Vector> position;
    for (const auto& config : mote.children)
    {
        if (boost::ends_with(config.text, ".Position"))
        {
            position = Vector{ReadAxis(config, "x", places),
                              ReadAxis(config, "y", places),
                              ReadAxis(config, "z", places)};
        }
        else if (const TdmaXmlElement* number = config.FindChild("id");
                 number && boost::ends_with(config.text, "ID"))
        {
            id = number->text;
        }
    }
    if (!position)
    {
        throw TdmaFileError(places.GetFilename(), mote.line, "the mote has no Position");
    }
    places.Add(mote.line, {id, *position});
}

/// Motes are in the simulation, or in new versions within their type.
void
ReadMotes(const TdmaXmlElement& parent, TdmaPlaceList& places)
{
    for (const auto& child : parent.children)
    {
        if (child.name == "mote")
        {
            ReadMote(child, places);
        }
        else if (child.name == "simulation" || child.name == "motetype")
        {
            ReadMotes(child, places);
        }
    }
}

} // namespace

std::optional<double>
TdmaReadCooja(const std::string& text, TdmaPlaceList& places)
{
    return TdmaReadCooja(TdmaParseXml(places.GetFilename(), text), places);
}

std::optional<double>
TdmaReadCooja(const TdmaXmlElement& root, TdmaPlaceList& places)
{
    root.Expect(places.GetFilename(), "simconf");
    ReadMotes(root, places);
    const TdmaXmlElement* simulation = root.FindChild("simulation");
    const TdmaXmlElement* medium = simulation ? simulation->FindChild("radiomedium") : nullptr;
    const TdmaXmlElement* range = medium ? medium->FindChild("transmitting_range") : nullptr;
    return range ? std::optional(places.ReadMetres(range->line, range->name, range->text))
                 : std::nullopt;
}

} // namespace ns3

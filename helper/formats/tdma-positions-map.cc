// SPDX-License-Identifier: GPL-2.0-only
// Positions from the points on a map, in GeoJSON (RFC 7946) or KML.

#include "tdma-position-formats.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <utility>

namespace ns3
{
namespace
{

/// Takes a map's points, and at the end gives them to the list of places.
class Map
{
  public:
    explicit Map(TdmaPlaceList& places)
        : m_places(places)
    {
    }

    /// Takes a longitude, a latitude and perhaps a height. Several points of one feature get its id
    /// and a number.
    void AddFeature(size_t line,
                    const std::string& id,
                    const std::string& site,
                    const std::vector<std::vector<std::string>>& points)
    {
        m_firstOtherLine = points.empty() && m_others++ == 0 ? line : m_firstOtherLine;
        for (size_t i = 0; i < points.size(); i++)
        {
            const std::vector<std::string>& numbers = points[i];
            if (numbers.size() < 2)
            {
                throw TdmaFileError(m_places.GetFilename(),
                                    line,
                                    "a point needs a longitude and a latitude");
            }
            std::string name = id.empty()           ? std::to_string(m_points.size() + 1)
                               : points.size() == 1 ? id
                                                    : id + "-" + std::to_string(i + 1);
            Vector at(m_places.ReadMetres(line, "the longitude", numbers[0]),
                      m_places.ReadMetres(line, "the latitude", numbers[1]),
                      numbers.size() > 2 ? m_places.ReadMetres(line, "the height", numbers[2]) : 0);
            m_points.push_back({line, site, {name, at}, numbers.size() > 2});
        }
    }

    void Finish(const TdmaWarn& warn)
    {
        auto isUnwanted = [&](const Point& point) { return !m_places.Wants(point.site); };
        m_points.erase(std::remove_if(m_points.begin(), m_points.end(), isUnwanted),
                       m_points.end());
        bool haveHeights = std::all_of(m_points.begin(), m_points.end(), [](const Point& point) {
            return point.hasHeight;
        });
        bool losesHeights = false;
        for (Point& point : m_points)
        {
            // A height above the sea beside none at all would put the nodes far apart.
            losesHeights |= !haveHeights && std::exchange(point.place.position.z, 0) != 0;
            m_places.Wants(point.site);
            m_places.Add(point.line, point.place);
        }
        m_places.Project();
        if (losesHeights)
        {
            warn(m_places.GetFilename() + ": only some points have a height, so none is used");
        }
        if (m_others > 0 && !m_points.empty())
        {
            warn(TdmaFileError(m_places.GetFilename(),
                               m_firstOtherLine,
                               "features that are no points are left out: this one, and " +
                                   std::to_string(m_others - 1) + " more")
                     .what());
        }
    }

  private:
    struct Point
    {
        size_t line;
        std::string site;
        TdmaPlace place;
        bool hasHeight;
    };

    TdmaPlaceList& m_places;
    std::vector<Point> m_points;
    size_t m_others{0};
    size_t m_firstOtherLine{0};
};

using Points = std::vector<std::vector<std::string>>;

const std::vector<TdmaJson>&
GetList(const TdmaJson& object, const std::string& key)
{
    static const std::vector<TdmaJson> NONE;
    const TdmaJson* list = object.Find(key);
    return list ? list->members : NONE;
}

void
CollectPoints(const TdmaJson& geometry, Points& points)
{
    auto add = [&](const std::vector<TdmaJson>& numbers) {
        points.emplace_back();
        for (const TdmaJson& number : numbers)
        {
            points.back().push_back(number.text);
        }
    };
    std::string type = geometry.GetField({"type"});
    if (type == "Point")
    {
        add(GetList(geometry, "coordinates"));
    }
    else if (type == "MultiPoint")
    {
        for (const TdmaJson& point : GetList(geometry, "coordinates"))
        {
            add(point.members);
        }
    }
    for (const TdmaJson& part : GetList(geometry, "geometries"))
    {
        CollectPoints(part, points);
    }
}

/// A feature, or a bare geometry.
void
ReadFeature(const TdmaJson& feature, Map& map)
{
    const TdmaJson* geometry = feature.Find("geometry");
    const TdmaJson* properties = feature.Find("properties");
    std::string id = properties ? TdmaFindJsonId(*properties) : "";
    Points points;
    CollectPoints(geometry ? *geometry : feature, points);
    map.AddFeature(feature.line,
                   id.empty() ? feature.GetField({"id"}) : id,
                   properties ? properties->GetField({"site"}) : "",
                   points);
}

void
CollectPoints(const TdmaXmlElement& element, Points& points)
{
    for (const TdmaXmlElement& child : element.children)
    {
        if (child.name == "MultiGeometry")
        {
            CollectPoints(child, points);
        }
        if (child.name != "Point")
        {
            continue;
        }
        const TdmaXmlElement* coordinates = child.FindChild("coordinates");
        const TdmaXmlElement* mode = child.FindChild("altitudeMode");
        std::vector<std::string>& numbers = points.emplace_back();
        if (coordinates)
        {
            boost::split(numbers, coordinates->text, boost::is_any_of(","));
        }
        for (std::string& number : numbers)
        {
            boost::trim(number);
        }
        // KML puts a point on the ground, whatever its third number, unless its mode says
        // otherwise.
        if (numbers.size() == 3 && (!mode || boost::starts_with(mode->text, "clamp")))
        {
            numbers.pop_back();
        }
    }
}

void
ReadPlacemarks(const TdmaXmlElement& parent, Map& map)
{
    for (const TdmaXmlElement& child : parent.children)
    {
        if (child.name != "Placemark")
        {
            ReadPlacemarks(child, map);
            continue;
        }
        const TdmaXmlElement* name = child.FindChild("name");
        Points points;
        CollectPoints(child, points);
        map.AddFeature(child.line,
                       name && !name->text.empty() ? name->text : child.Find("id").value_or(""),
                       "",
                       points);
    }
}

} // namespace

bool
TdmaIsGeoJson(const TdmaJson& root)
{
    std::string type = root.GetField({"type"});
    return type == "FeatureCollection" || type == "Feature" || type == "GeometryCollection" ||
           type == "MultiPoint" || type == "Point";
}

void
TdmaReadGeoJson(const TdmaJson& root, TdmaPlaceList& places, const TdmaWarn& warn)
{
    // Before RFC 7946, a file could name another system of coordinates.
    const TdmaJson* system = root.Find("crs");
    const TdmaJson* properties = system ? system->Find("properties") : nullptr;
    std::string name = properties ? properties->GetField({"name", "code"}) : "";
    if (!name.empty() && !boost::ends_with(name, "CRS84") && !boost::ends_with(name, "4326"))
    {
        throw TdmaFileError(places.GetFilename(),
                            system->line,
                            "the coordinates are in " + name + ": export them in WGS 84");
    }
    Map map(places);
    if (root.GetField({"type"}) != "FeatureCollection")
    {
        ReadFeature(root, map);
    }
    for (const TdmaJson& feature : GetList(root, "features"))
    {
        ReadFeature(feature, map);
    }
    map.Finish(warn);
}

void
TdmaReadKml(const TdmaXmlElement& root, TdmaPlaceList& places, const TdmaWarn& warn)
{
    Map map(places);
    ReadPlacemarks(root, map);
    map.Finish(warn);
}

} // namespace ns3

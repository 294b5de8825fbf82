// SPDX-License-Identifier: GPL-2.0-only
// Positions from the configuration of the simulator TSCH-Sim. The defaults here are its own.

#include "tdma-position-formats.h"
#include "tdma-text-file.h"
#include "tdma-tsch-sim.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3
{
namespace
{

bool
HasOwnRadio(const TdmaTschSimEntry& type)
{
    return !type.value
                ->GetField({"UDGM_TRANSMIT_RANGE_M", "LOGLOSS_TRANSMIT_RANGE_M", "TX_POWER_DBM"})
                .empty();
}

class Configuration
{
  public:
    Configuration(const TdmaJson& root, TdmaPlaceList& places)
        : m_root(root),
          m_places(places)
    {
        for (const TdmaTschSimEntry& connection : TdmaListTschSimEntries(root, "CONNECTIONS"))
        {
            std::string model = connection.value->GetField({"LINK_MODEL"});
            m_models.insert(model.empty() ? "Fixed" : model);
        }
        if (m_models.empty() && root.GetField({"TRACE_FILE"}).empty())
        {
            m_models.insert("LogisticLoss");
        }
    }

    /// Where half of the frames arrive, if all links have one model that has such a distance.
    std::optional<double> FindRange() const
    {
        std::vector<TdmaTschSimEntry> types = TdmaListTschSimEntries(m_root, "NODE_TYPES");
        if (std::any_of(types.begin(), types.end(), HasOwnRadio))
        {
            return std::nullopt;
        }
        if (m_models == Models{"UDGM"})
        {
            return GetNumber("UDGM_TRANSMIT_RANGE_M", 50);
        }
        return m_models == Models{"LogisticLoss"} ? std::optional(FindDistance(0.5)) : std::nullopt;
    }

    /// Returns how many of the nodes the list leaves out.
    size_t Place(const TdmaPlaceList& nodes, const std::vector<TdmaTschSimEntry>& positions) const
    {
        std::vector<const TdmaJson*> entries(nodes.Get().size());
        for (const TdmaTschSimEntry& position : positions)
        {
            std::string id = position.value->GetField({"ID"});
            std::optional<uint32_t> node = nodes.Find(id);
            if (!node)
            {
                Fail(position.value->line, "the file declares no node '" + id + "'");
            }
            entries[*node] = position.value;
        }
        for (size_t i = 0; i < entries.size(); i++)
        {
            size_t line = entries[i] ? entries[i]->line : 1;
            auto read = [&](const char* axis) {
                std::string text = entries[i] ? entries[i]->GetField({axis}) : "";
                return text.empty() ? 0 : m_places.ReadMetres(line, axis, text);
            };
            m_places.Add(line, {nodes.Get()[i].id, {read("X"), read("Y"), read("Z")}});
        }
        return static_cast<size_t>(std::count(entries.begin(), entries.end(), nullptr));
    }

    void LayOut(const std::vector<TdmaPlace>& nodes) const
    {
        std::string layout = m_root.GetField({"POSITIONING_LAYOUT"});
        if (m_models.empty() || m_models == Models{"Fixed"})
        {
            Fail(1,
                 std::string("it lists links, and no positions: give ") +
                     (m_models.empty() ? "its TRACE_FILE" : "it") + " as --links");
        }
        if (!layout.empty() && layout != "Star" && layout != "Line" && layout != "Grid")
        {
            Fail(1,
                 "it has no positions, since TSCH-Sim draws the layout '" + layout +
                     "' at random: --nodes=" + std::to_string(nodes.size()) +
                     " --connected draws such a network");
        }
        double step = FindDistance(GetNumber("POSITIONING_LINK_QUALITY", 0.9));
        auto count = static_cast<double>(nodes.size());
        double width = layout == "Line" ? count : std::ceil(std::sqrt(count));
        for (size_t i = 0; i < nodes.size(); i++)
        {
            auto number = static_cast<double>(i);
            Vector at(std::fmod(number, width), std::floor(number / width), 0);
            if (layout.empty() || layout == "Star")
            {
                double angle = i == 0 ? 0 : 2 * M_PI * number / (count - 1);
                at = i == 0 ? Vector(1, 1, 0) : Vector(1 + std::cos(angle), 1 + std::sin(angle), 0);
            }
            m_places.Add(1, {nodes[i].id, {Round(step * at.x), Round(step * at.y), 0}});
        }
    }

  private:
    using Models = std::set<std::string>;

    [[noreturn]] void Fail(size_t line, const std::string& cause) const
    {
        throw TdmaFileError(m_places.GetFilename(), line, cause);
    }

    /// To millimetres.
    double Round(double metres) const
    {
        if (!(metres >= 0 && metres <= TDMA_MAX_COORDINATE_M))
        {
            Fail(1, "its LOGLOSS and POSITIONING settings give no usable distance");
        }
        return std::round(1000 * metres) / 1000;
    }

    double GetNumber(const char* name, double fallback) const
    {
        const TdmaJson* value = m_root.Find(name);
        return value ? m_places.ReadMetres(value->line, name, value->text) : fallback;
    }

    /// At which the model LogisticLoss delivers this share of the frames.
    double FindDistance(double share) const
    {
        double dbm =
            GetNumber("LOGLOSS_RSSI_INFLECTION_POINT_DBM", -96) + std::log(share / (1 - share));
        double spareDb =
            dbm - GetNumber("LOGLOSS_RX_SENSITIVITY_DBM", -100) - GetNumber("TX_POWER_DBM", 0);
        double part = std::pow(10, -spareDb / 10 / GetNumber("LOGLOSS_PATH_LOSS_EXPONENT", 3));
        return Round(GetNumber("LOGLOSS_TRANSMIT_RANGE_M", 200) * std::min(part, 1.0));
    }

    const TdmaJson& m_root;
    TdmaPlaceList& m_places;
    Models m_models;
};

} // namespace

std::optional<double>
TdmaReadTschSimPlaces(const TdmaJson& root, TdmaPlaceList& places, const TdmaWarn& warn)
{
    const std::string& filename = places.GetFilename();
    TdmaPlaceList nodes(filename);
    TdmaAddTschSimNodes(root, nodes);
    Configuration configuration(root, places);
    std::vector<TdmaTschSimEntry> positions = TdmaListTschSimEntries(root, "POSITIONS");
    size_t unplaced = 0;
    if (positions.empty())
    {
        configuration.LayOut(nodes.Get());
    }
    else
    {
        unplaced = configuration.Place(nodes, positions);
    }
    std::optional<double> rangeM = configuration.FindRange();
    if (unplaced > 0)
    {
        warn(filename + ": nodes without a position stand at the origin, as in TSCH-Sim: " +
             std::to_string(unplaced) + " of " + std::to_string(nodes.Get().size()));
    }
    warn(filename + ": of TSCH-Sim's settings, only the positions are used" +
         (rangeM ? ", and as the range the distance at which its links lose half of the frames"
                 : "; its links have no one range, so choose --range"));
    return rangeM;
}

} // namespace ns3

// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-field.h"

#include "../formats/tdma-ids.h"

#include "ns3/double.h"
#include "ns3/tdma-compat.h"
#include "ns3/tdma-shadowing-loss-model.h"
#include "ns3/tdma-wifi-interferer.h"

#include <boost/algorithm/string.hpp>

#include <algorithm>
#include <functional>

namespace ns3::tdma
{
namespace
{

constexpr double PATH_LOSS_EXPONENT = 3;
/// --connected gives up after placing about this many nodes, or this many fields.
constexpr uint32_t MAX_PLACED = 300'000;
constexpr uint32_t MAX_FIELDS = 1000;

uint32_t
CountRoots(const TdmaGraph& links)
{
    std::vector<uint32_t> parents = TdmaShortestHopTree(links, 0);
    uint32_t roots = 0;
    for (uint32_t i = 0; i < parents.size(); i++)
    {
        roots += parents[i] == i ? 1 : 0;
    }
    return roots;
}

std::vector<TdmaPlace>
Draw(const Plan& plan, UniformRandomVariable& random)
{
    std::vector<TdmaPlace> places;
    for (uint32_t i = 1; i <= *plan.nodes; i++)
    {
        double x = random.GetValue(0, *plan.side);
        double y = random.GetValue(0, *plan.side);
        places.push_back({std::to_string(i), {x, y, 0}});
    }
    return places;
}

/// The corners of the square, or else of the box around the nodes.
std::pair<Vector, Vector>
FindField(const Plan& plan, const std::vector<TdmaPlace>& places)
{
    if (plan.places.empty() && plan.mobility.empty())
    {
        return {{}, {*plan.side, *plan.side, 0}};
    }
    std::pair<Vector, Vector> corners;
    for (double Vector::*axis : {&Vector::x, &Vector::y, &Vector::z})
    {
        auto [low, high] =
            std::minmax_element(places.begin(), places.end(), [axis](const auto& a, const auto& b) {
                return a.position.*axis < b.position.*axis;
            });
        corners.first.*axis = low->position.*axis;
        corners.second.*axis = high->position.*axis;
    }
    return corners;
}

std::optional<uint32_t>
FindId(const std::vector<TdmaPlace>& places, const std::string& id)
{
    auto found = std::find_if(places.begin(), places.end(), [&](const TdmaPlace& place) {
        return place.id == id;
    });
    return found == places.end() ? std::nullopt
                                 : std::optional(static_cast<uint32_t>(found - places.begin()));
}

uint32_t
FindSink(const Plan& plan, const std::vector<TdmaPlace>& places, const std::string& name)
{
    std::optional<uint32_t> sink = FindId(places, name);
    // As a RealSim trace writes its nodes.
    if (!sink && !plan.links.empty() && boost::ends_with(name, ".0"))
    {
        sink = FindId(places, name.substr(0, name.size() - 2));
    }
    if (sink)
    {
        return *sink;
    }
    if (name != "center")
    {
        std::vector<std::string> ids(places.size());
        std::transform(places.begin(), places.end(), ids.begin(), std::mem_fn(&TdmaPlace::id));
        throw InputError(
            "--sink=" + plan.sink +
            (name == plan.sink ? ": no node has this id" : ": no node has the id '" + name + "'") +
            TdmaHintAtTwin(name, ids));
    }
    if (!plan.links.empty())
    {
        throw InputError("--sink=center needs positions, and --links gives none: name the sink");
    }
    auto [low, high] = FindField(plan, places);
    Vector middle((low.x + high.x) / 2, (low.y + high.y) / 2, (low.z + high.z) / 2);
    auto nearest =
        std::min_element(places.begin(), places.end(), [&](const auto& a, const auto& b) {
            return CalculateDistance(a.position, middle) < CalculateDistance(b.position, middle);
        });
    return static_cast<uint32_t>(nearest - places.begin());
}

} // namespace

Ptr<PropagationLossModel>
MakeLoss(const Plan& plan)
{
    if (plan.radio == TdmaScenario::Radio::DISK)
    {
        // A distance that is the range on paper can be a little more in binary.
        constexpr double ROUNDING = 1e-9;
        return CreateObjectWithAttributes<RangePropagationLossModel>(
            "MaxRange",
            DoubleValue(*plan.range * (1 + ROUNDING)));
    }
    // The model is flat below its reference distance, so that lies three decades under the range.
    auto loss = CreateObject<LogDistancePropagationLossModel>();
    loss->SetPathLossExponent(PATH_LOSS_EXPONENT);
    loss->SetReference(*plan.range / 1000,
                       -(SENSITIVITY_DBM + MARGIN_AT_RANGE_DB) - 30 * PATH_LOSS_EXPONENT);
    if (plan.radio == TdmaScenario::Radio::SHADOWING)
    {
        auto shadowing = CreateObject<TdmaShadowingLossModel>();
        shadowing->AssignStreams(SHADOWING_STREAM);
        loss->SetNext(shadowing);
    }
    return loss;
}

std::vector<TdmaPlace>
MakePlaces(const Plan& plan)
{
    if (!plan.places.empty())
    {
        return plan.places;
    }
    auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(PLACES_STREAM);
    return Draw(plan, *random);
}

void
Connect(const Plan& plan, Deployment& network, const DegreeCheck& check)
{
    auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(REDRAW_STREAM);
    uint32_t limit = std::min(MAX_FIELDS, MAX_PLACED / *plan.nodes);
    uint32_t fewest = UINT32_MAX;
    for (uint32_t fields = 1;; fields++)
    {
        fewest = std::min(
            fewest,
            CountRoots(TdmaFindLinks(network.nodes, network.loss, network.linkGainDb, check)));
        if (fewest == 1)
        {
            return;
        }
        if (fields == limit)
        {
            throw InputError("--connected: none of " + std::to_string(limit) +
                             " fields is connected, and the best has " + std::to_string(fewest) +
                             " components: raise --nodes or --range, or lower --side");
        }
        network.places = Draw(plan, *random);
        for (uint32_t i = 0; i < *plan.nodes; i++)
        {
            network.nodes.Get(i)->GetObject<MobilityModel>()->SetPosition(
                network.places[i].position);
        }
    }
}

std::vector<uint32_t>
FindSinks(const Plan& plan, const std::vector<TdmaPlace>& places)
{
    if (plan.sink.empty() || FindId(places, plan.sink))
    {
        return {FindId(places, plan.sink).value_or(0)};
    }
    std::vector<std::string> names;
    boost::split(names, plan.sink, boost::is_any_of(","));
    if (names.size() > TdmaRoutingHelper::MAX_SINKS)
    {
        throw InputError("--sink names more than the limit of " +
                         std::to_string(TdmaRoutingHelper::MAX_SINKS) + " sinks");
    }
    std::vector<uint32_t> sinks;
    for (const std::string& name : names)
    {
        uint32_t sink = FindSink(plan, places, name);
        if (std::count(sinks.begin(), sinks.end(), sink) > 0)
        {
            throw InputError("--sink=" + plan.sink + " names node " + places[sink].id + " twice");
        }
        sinks.push_back(sink);
    }
    return sinks;
}

void
AddWifi(const Plan& plan, const Deployment& network)
{
    auto [low, high] = FindField(plan, network.places);
    for (uint32_t channel : plan.wifi)
    {
        // Streams by the channel, so that no access point moves when another is added.
        int64_t stream = WIFI_STREAMS + 2 * int64_t{channel};
        auto random = CreateObject<UniformRandomVariable>();
        random->SetStream(stream);
        TdmaPlace place;
        for (double Vector::*axis : {&Vector::x, &Vector::y, &Vector::z})
        {
            place.position.*axis = random->GetValue(low.*axis, high.*axis);
        }
        TdmaWifiInterferer::Install(TdmaCreateNodes({place}).Get(0),
                                    network.channel,
                                    static_cast<uint8_t>(channel),
                                    plan.wifiLoad.value_or(TdmaWifiInterferer::USUAL_LOAD))
            ->SetStream(stream + 1);
    }
}

} // namespace ns3::tdma

// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-field.h"

#include "ns3/double.h"
#include "ns3/tdma-compat.h"
#include "ns3/tdma-shadowing-loss-model.h"

#include <algorithm>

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

/// The middle of the square, or else of the box around the nodes.
Vector
FindMiddle(const Plan& plan, const std::vector<TdmaPlace>& places)
{
    if (!plan.links.empty())
    {
        throw InputError("--sink=center needs positions, and --links gives none: name the sink");
    }
    if (plan.places.empty() && plan.mobility.empty())
    {
        return {*plan.side / 2, *plan.side / 2, 0};
    }
    Vector middle;
    for (double Vector::*axis : {&Vector::x, &Vector::y, &Vector::z})
    {
        auto [low, high] =
            std::minmax_element(places.begin(), places.end(), [axis](const auto& a, const auto& b) {
                return a.position.*axis < b.position.*axis;
            });
        middle.*axis = (low->position.*axis + high->position.*axis) / 2;
    }
    return middle;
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

uint32_t
FindSink(const Plan& plan, const std::vector<TdmaPlace>& places)
{
    auto sink = std::find_if(places.begin(), places.end(), [&](const TdmaPlace& place) {
        return plan.sink.empty() || place.id == plan.sink;
    });
    if (sink == places.end() && plan.sink != "center")
    {
        throw InputError("--sink=" + plan.sink + ": no node has this id");
    }
    if (sink == places.end())
    {
        Vector middle = FindMiddle(plan, places);
        sink = std::min_element(places.begin(), places.end(), [&](const auto& a, const auto& b) {
            return CalculateDistance(a.position, middle) < CalculateDistance(b.position, middle);
        });
    }
    return static_cast<uint32_t>(sink - places.begin());
}

} // namespace ns3::tdma

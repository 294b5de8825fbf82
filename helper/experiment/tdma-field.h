// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FIELD_H
#define TDMA_FIELD_H

// Where the nodes stand, and how signals travel between them. All of these throw InputError.

#include "tdma-deployment.h"

namespace ns3::tdma
{

/// Throws InputError if a node has too many links.
using DegreeCheck = std::function<void(uint32_t node, size_t degree)>;

/// From --positions, or at random.
std::vector<TdmaPlace> MakePlaces(const Plan& plan);
/// Draws the places of the nodes anew until their links make one component.
void Connect(const Plan& plan, Deployment& network, const DegreeCheck& check);
Ptr<PropagationLossModel> MakeLoss(const Plan& plan);
std::vector<uint32_t> FindSinks(const Plan& plan, const std::vector<TdmaPlace>& places);

/// Puts the access points of --wifi into the field.
void AddWifi(const Plan& plan, const Deployment& network);

} // namespace ns3::tdma

#endif

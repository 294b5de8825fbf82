// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_INSTALLERS_H
#define TDMA_INSTALLERS_H

// How each kind of scheme gets its devices. These are the values of Scheme::install.

#include "tdma-deployment.h"

namespace ns3::tdma
{

NetDeviceContainer InstallOwnSlots(const Plan& plan, Deployment& network);
NetDeviceContainer InstallCentral(const Plan& plan, Deployment& network);
/// Unless --mode says otherwise, the receivers of the file become the network's.
NetDeviceContainer InstallFixed(const Plan& plan, Deployment& network);
NetDeviceContainer InstallTsch(const Plan& plan, Deployment& network);
/// The routes become those that the cells of the file lead along.
NetDeviceContainer InstallTschOnGivenCells(const Plan& plan, Deployment& network);
/// With the same addresses, PAN, power and queue limit as our devices.
NetDeviceContainer InstallStock(const Plan& plan, Deployment& network);

} // namespace ns3::tdma

#endif

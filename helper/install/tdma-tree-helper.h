// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TREE_HELPER_H
#define TDMA_TREE_HELPER_H

#include "tdma-routing-helper.h"

namespace ns3
{

/// The routing "tree": one that the nodes build over the air, with messages broadcast as data.
class TdmaTreeHelper : public TdmaRoutingHelper
{
  public:
    TdmaTreeHelper()
        : TdmaRoutingHelper("tree")
    {
    }
};

} // namespace ns3

#endif

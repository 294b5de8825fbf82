// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ALGORITHMS_H
#define TDMA_ALGORITHMS_H

#include "tdma/rpl.h"
#include "tdma/tsch-scheduler.h"

#include <string>
#include <vector>

namespace ns3
{

/**
 * The algorithms of one kind that can be chosen by name: the core's, and those that a script has
 * added. The kinds are tdma_scheduler, tdma_reducer, tdma_tsch_scheduler, tdma_routing and
 * tdma_rpl_objective.
 */
template <typename Algorithm>
class TdmaAlgorithms
{
  public:
    /// It replaces any of the same name, and must outlive the run.
    static void Add(const Algorithm* algorithm);
    /// Null if there is none.
    static const Algorithm* Find(const std::string& name);
    static std::vector<const Algorithm*> List();
    static std::vector<std::string> ListNames();

  private:
    static std::vector<const Algorithm*>& GetAll();
};

} // namespace ns3

#endif

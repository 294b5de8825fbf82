// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-algorithms.h"

#include <algorithm>
#include <tuple>

namespace ns3
{

template <typename Algorithm>
std::vector<const Algorithm*>&
TdmaAlgorithms<Algorithm>::GetAll()
{
    static std::vector<const Algorithm*> all = [] {
        auto at = std::get<const Algorithm* (*)(unsigned)>(std::tuple{&tdma_scheduler_at,
                                                                      &tdma_reducer_at,
                                                                      &tdma_tsch_scheduler_at,
                                                                      &tdma_routing_at,
                                                                      &tdma_rpl_objective_at});
        std::vector<const Algorithm*> builtIn;
        for (unsigned i = 0; at(i); i++)
        {
            builtIn.push_back(at(i));
        }
        return builtIn;
    }();
    return all;
}

template <typename Algorithm>
void
TdmaAlgorithms<Algorithm>::Add(const Algorithm* algorithm)
{
    auto& all = GetAll();
    auto old = std::find(all.begin(), all.end(), Find(algorithm->name));
    (old == all.end() ? all.emplace_back() : *old) = algorithm;
}

template <typename Algorithm>
const Algorithm*
TdmaAlgorithms<Algorithm>::Find(const std::string& name)
{
    for (const Algorithm* algorithm : GetAll())
    {
        if (name == algorithm->name)
        {
            return algorithm;
        }
    }
    return nullptr;
}

template <typename Algorithm>
std::vector<const Algorithm*>
TdmaAlgorithms<Algorithm>::List()
{
    return GetAll();
}

template <typename Algorithm>
std::vector<std::string>
TdmaAlgorithms<Algorithm>::ListNames()
{
    std::vector<std::string> names;
    for (const Algorithm* algorithm : GetAll())
    {
        names.emplace_back(algorithm->name);
    }
    return names;
}

template class TdmaAlgorithms<tdma_scheduler>;
template class TdmaAlgorithms<tdma_reducer>;
template class TdmaAlgorithms<tdma_tsch_scheduler>;
template class TdmaAlgorithms<tdma_routing>;
template class TdmaAlgorithms<tdma_rpl_objective>;

} // namespace ns3

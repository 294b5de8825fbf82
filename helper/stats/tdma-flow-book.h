// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_FLOW_BOOK_H
#define TDMA_FLOW_BOOK_H

#include "tdma-flow-stats.h"

namespace ns3::tdma
{

/// The flow monitor's statistics, and the observers of each entry in them.
struct FlowBook
{
    /// Whether a packet that was made at this time counts.
    bool Counts(const Time& made) const
    {
        return made >= start;
    }

    template <typename Event, typename... Args>
    void Tell(const Time& made, Event TdmaFlowObserver::*event, const Args&... args) const
    {
        for (const TdmaFlowObserver& observer : observers)
        {
            if (observer.*event && Counts(made))
            {
                (observer.*event)(args...);
            }
        }
    }

    TdmaFlows flows;
    TdmaFlowStats uncounted; ///< Takes the packets that do not count.
    Time start;
    std::vector<TdmaFlowObserver> observers;
};

} // namespace ns3::tdma

#endif

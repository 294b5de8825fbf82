// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-route-wait.h"

#include "ns3/simulator.h"
#include "ns3/tdma-notice.h"

#include <memory>

namespace ns3
{

namespace
{

/// The nodes that lack something, and when their number last reached a new low.
struct Stragglers
{
    void Note(size_t now)
    {
        lastGain = now < fewest ? Simulator::Now() : lastGain;
        fewest = std::min(fewest, now);
    }

    size_t fewest{SIZE_MAX};
    Time lastGain;
};

struct RouteWait
{
    std::vector<Ptr<TdmaRouter>> routers;
    std::function<void()> callback;
    Time patience;
    Stragglers outside{};
    Stragglers unrouted{};
};

void
Poll(const std::shared_ptr<RouteWait>& wait)
{
    constexpr double POLL_S = 0.05;
    size_t outside = 0;
    size_t unrouted = 0;
    bool isSettled = true;
    Time routePatience;
    for (const auto& router : wait->routers)
    {
        auto view = router->GetObject<TdmaDeviceView>();
        Ptr<TdmaMac> mac = view->GetMac();
        bool isStarting = mac && mac->GetState() != TdmaState::READY && view->IsAlive();
        bool isDone = router->IsSettled() && router->IsSettledDownward();
        bool lacksRoute = view->IsAlive() && !router->IsSink() && !router->GetParent();
        Time patience = router->GetPatience();
        if (isStarting && mac->GetAccess().GetTraits().joins)
        {
            outside++;
            continue;
        }
        unrouted += lacksRoute ? 1 : 0;
        isSettled &= isDone || (patience.IsStrictlyPositive() && !isStarting);
        routePatience = isDone && !lacksRoute ? routePatience : Max(routePatience, patience);
        wait->unrouted.lastGain = isStarting ? Simulator::Now() : wait->unrouted.lastGain;
    }
    wait->outside.Note(outside);
    wait->unrouted.Note(outside + unrouted);
    Time lastGain = Max(wait->unrouted.lastGain, wait->outside.lastGain);
    if (!isSettled || Simulator::Now() < lastGain + routePatience ||
        (outside > 0 && Simulator::Now() < wait->outside.lastGain + wait->patience))
    {
        Simulator::Schedule(Seconds(POLL_S), [wait] { Poll(wait); });
        return;
    }
    if (outside > 0 && wait->patience.IsStrictlyPositive())
    {
        TdmaNotice("WhenRouted no longer waits for the TSCH nodes that have not joined: ",
                   std::to_string(outside));
    }
    Simulator::ScheduleNow([wait] { wait->callback(); });
}

} // namespace

void
TdmaWhenRouted(std::vector<Ptr<TdmaRouter>> routers,
               std::function<void()> callback,
               const Time& patience)
{
    Poll(std::make_shared<RouteWait>(RouteWait{std::move(routers), std::move(callback), patience}));
}

} // namespace ns3

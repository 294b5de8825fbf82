// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_SCRIPT_WATCH_H
#define TDMA_SCRIPT_WATCH_H

#include "ns3/event-id.h"
#include "ns3/tdma-compat.h"

#include <functional>
#include <list>
#include <optional>

namespace ns3
{

/**
 * Makes the settings that a script for the stock device knows nothing of. It looks at what the
 * script does, as its author would, and tells a node nothing about its neighbours or the schedule.
 * It also lets a run end when nothing is left but the devices' own timers.
 */
class TdmaScriptWatch
{
  public:
    struct Member
    {
        Ptr<tdma::Phy> phy;
        std::function<uint16_t()> panId;
        std::function<bool()> isIdle;
        std::function<void()> park;
        std::function<void()> resume;
        /// The network changes, for this reason.
        std::function<void(const std::string& reason)> adapt;
        std::optional<Vector> position;
        Time since;
        bool isAdapted{false};
    };

    static TdmaScriptWatch& Get();
    /// Each time that a device starts. Calls its `adapt` at once if that is needed.
    void Add(Member member);
    void Remove(const Ptr<tdma::Phy>& phy);
    /// A device has work, perhaps in a further call of Simulator::Run.
    void Wake();
    /// The stock devices on a channel.
    static std::vector<Ptr<tdma::StockDevice>> FindStock(const Ptr<Channel>& channel);

  private:
    void Adapt(Member& cause, const std::string& reason);
    void Poll();
    static void InContext(const Member& member, const std::function<void()>& action);

    std::list<Member> m_members;
    EventId m_poll;
    bool m_isParked{false};
};

} // namespace ns3

#endif

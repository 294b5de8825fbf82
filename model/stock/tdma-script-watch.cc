// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-script-watch.h"

#include "ns3/node-list.h"
#include "ns3/node.h"

#include <algorithm>
#include <utility>

namespace ns3
{
namespace
{

/// No multiple of a slot or a cycle, so that some poll finds all radios at rest.
constexpr double WATCH_S = 0.2513717;

bool
AreTogether(const TdmaScriptWatch::Member& a, const TdmaScriptWatch::Member& b)
{
    return a.phy->GetChannel() == b.phy->GetChannel() && a.panId() == b.panId();
}

} // namespace

TdmaScriptWatch&
TdmaScriptWatch::Get()
{
    // Never destroyed, since devices can outlive main.
    static auto* watch = new TdmaScriptWatch;
    return *watch;
}

void
TdmaScriptWatch::Add(Member member)
{
    Wake();
    Ptr<MobilityModel> mobility = member.phy->GetMobility();
    member.position = mobility ? std::optional(mobility->GetPosition()) : std::nullopt;
    member.since = Simulator::Now();
    auto first = std::find_if(m_members.begin(), m_members.end(), [&](const Member& other) {
        return AreTogether(member, other);
    });
    bool isLate = first != m_members.end() && (first->since < member.since || first->isAdapted);
    if (isLate)
    {
        m_members.remove_if([&](const Member& other) { return other.phy == member.phy; });
    }
    Member& added = m_members.emplace_back(std::move(member));
    if (isLate || (mobility && mobility->GetVelocity().GetLength() > 0))
    {
        Adapt(added, isLate ? "a device has started late" : "a node moves");
    }
    if (m_poll.IsExpired())
    {
        m_poll = Simulator::Schedule(Seconds(WATCH_S), &TdmaScriptWatch::Poll, this);
    }
}

void
TdmaScriptWatch::Remove(const Ptr<tdma::Phy>& phy)
{
    auto found = std::find_if(m_members.begin(), m_members.end(), [&](const Member& member) {
        return member.phy == phy;
    });
    if (found != m_members.end())
    {
        m_members.erase(found);
    }
    if (m_members.empty() && m_poll.PeekEventImpl())
    {
        m_poll.PeekEventImpl()->Cancel();
        m_poll = {};
        m_isParked = false;
    }
}

void
TdmaScriptWatch::InContext(const Member& member, const std::function<void()>& action)
{
    Simulator::ScheduleWithContext(member.phy->GetDevice()->GetNode()->GetId(), Time(), [action] {
        action();
    });
}

void
TdmaScriptWatch::Adapt(Member& cause, const std::string& reason)
{
    cause.isAdapted = true;
    cause.adapt(reason);
    for (Member& member : m_members)
    {
        if (!member.isAdapted && AreTogether(cause, member))
        {
            member.isAdapted = true;
            InContext(member, [adapt = member.adapt, reason] { adapt(reason); });
        }
    }
}

void
TdmaScriptWatch::Wake()
{
    if (!std::exchange(m_isParked, false))
    {
        return;
    }
    for (const Member& member : m_members)
    {
        InContext(member, member.resume);
    }
    m_poll = Simulator::Schedule(Seconds(WATCH_S), &TdmaScriptWatch::Poll, this);
}

void
TdmaScriptWatch::Poll()
{
    for (Member& member : m_members)
    {
        if (!member.isAdapted && member.position &&
            CalculateDistance(*member.position, member.phy->GetMobility()->GetPosition()) > 0)
        {
            member.position.reset();
            InContext(member, [this, &member] { Adapt(member, "a node moves"); });
        }
    }
    if (!std::all_of(m_members.begin(), m_members.end(), [](const Member& member) {
            return member.isIdle();
        }))
    {
        m_poll = Simulator::Schedule(Seconds(WATCH_S), &TdmaScriptWatch::Poll, this);
        return;
    }
    // The simulator does not tell what is in its queue, only whether that is empty.
    for (const Member& member : m_members)
    {
        member.park();
    }
    m_isParked = true;
    if (!Simulator::IsFinished())
    {
        Wake();
    }
}

std::vector<Ptr<tdma::StockDevice>>
TdmaScriptWatch::FindStock(const Ptr<Channel>& channel)
{
    std::vector<Ptr<tdma::StockDevice>> found;
    for (auto node = NodeList::Begin(); node != NodeList::End(); ++node)
    {
        for (uint32_t i = 0; i < (*node)->GetNDevices(); i++)
        {
            auto* stock = dynamic_cast<tdma::StockDevice*>(PeekPointer((*node)->GetDevice(i)));
            if (stock && stock->GetChannel() == channel)
            {
                found.emplace_back(stock);
            }
        }
    }
    return found;
}

} // namespace ns3

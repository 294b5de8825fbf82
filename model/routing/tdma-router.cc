// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-router.h"

#include "ns3/boolean.h"
#include "ns3/log.h"

#include <algorithm>
#include <utility>

namespace ns3
{

NS_LOG_COMPONENT_DEFINE("TdmaRouter");
NS_OBJECT_ENSURE_REGISTERED(TdmaRouter);

TypeId
TdmaRouter::GetTypeId()
{
    static TypeId tid =
        TypeId("ns3::TdmaRouter")
            .SetParent<Object>()
            .SetGroupName("LrWpanTdma")
            .AddTraceSource("Parent",
                            "The node has a new parent or, with the broadcast address, none.",
                            MakeTraceSourceAccessor(&TdmaRouter::m_parentTrace),
                            "ns3::TdmaMac::ParentCallback")
            .AddTraceSource("Rank",
                            "Under RPL, the node's rank, or 65535 while it has no route.",
                            MakeTraceSourceAccessor(&TdmaRouter::m_rank),
                            "ns3::TracedValueCallback::Uint16");
    return tid;
}

void
TdmaRouter::Attach(const Ptr<NetDevice>& device, bool isSink)
{
    NS_ABORT_MSG_IF(device->GetObject<TdmaRouter>(), "TdmaRouter: the device has routing already");
    m_device = PeekPointer(device);
    m_view = PeekPointer(TdmaDeviceView::Get(device));
    m_mac = PeekPointer(m_view->GetMac());
    m_view->SetSink(isSink);
    device->AggregateObject(this);
    if (m_mac)
    {
        if (m_mac->GetSettings().node.isSink != isSink)
        {
            m_mac->SetAttribute("Sink", BooleanValue(isSink));
        }
        m_mac->SetRoute(std::nullopt);
    }
    OnAttached();
}

bool
TdmaRouter::IsSink() const
{
    return m_view->IsSink();
}

std::optional<Mac16Address>
TdmaRouter::GetNextHop() const
{
    return GetParent();
}

bool
TdmaRouter::IsDistributed() const
{
    return true;
}

void
TdmaRouter::Advise(Mac16Address /* parent */, const std::vector<Mac16Address>& /* children */)
{
}

void
TdmaRouter::FollowTree(std::shared_ptr<const Tree> tree)
{
    m_tree = std::move(tree);
}

void
TdmaRouter::EnableDownwardRoutes()
{
    if (!m_tree && !m_down)
    {
        m_down = std::make_unique<TdmaDownRouter>(*this, *m_device);
    }
}

std::optional<TdmaRouter::WayDown>
TdmaRouter::GetWayDown(Mac16Address destination) const
{
    uint16_t wanted = TdmaAddressToInt(destination);
    tdma_way_down way{};
    for (unsigned i = 0; GetWayDownAt(i, way); i++)
    {
        if (way.destination == wanted && way.child != TDMA_NO_PARENT)
        {
            return WayDown{TdmaAddressFromInt(way.child), way.age_s};
        }
    }
    for (size_t hops = 0; m_tree && hops < m_tree->size(); hops++)
    {
        auto link = m_tree->find(destination);
        if (link == m_tree->end())
        {
            break;
        }
        if (link->second == m_view->GetAddress())
        {
            return WayDown{destination, 0};
        }
        destination = link->second;
    }
    return std::nullopt;
}

bool
TdmaRouter::GetWayDownAt(unsigned index, tdma_way_down& way) const
{
    return m_down && m_down->GetWayDownAt(index, way);
}

std::map<Mac16Address, TdmaRouter::WayDown>
TdmaRouter::ListWaysDown() const
{
    std::map<Mac16Address, WayDown> ways;
    tdma_way_down way{};
    for (unsigned i = 0; GetWayDownAt(i, way); i++)
    {
        if (way.child != TDMA_NO_PARENT)
        {
            ways[TdmaAddressFromInt(way.destination)] = {TdmaAddressFromInt(way.child), way.age_s};
        }
    }
    for (const auto& link : m_tree ? *m_tree : Tree())
    {
        if (std::optional<WayDown> found = GetWayDown(link.first))
        {
            ways[link.first] = *found;
        }
    }
    return ways;
}

std::optional<Mac16Address>
TdmaRouter::Forward(std::optional<Mac16Address> destination,
                    Mac16Address /* from */,
                    tdma_route_marks& marks)
{
    if (std::optional<WayDown> way = destination ? GetWayDown(*destination) : std::nullopt)
    {
        marks.goes_down = true;
        return way->child;
    }
    // A packet that is on its way down would only come back from the parent.
    return marks.goes_down ? std::nullopt : GetNextHop();
}

Time
TdmaRouter::GetPatience() const
{
    return {};
}

bool
TdmaRouter::IsSettledDownward() const
{
    return !m_down || m_down->IsSettled();
}

uint64_t
TdmaRouter::GetMessageCount() const
{
    return m_messages + (m_down ? m_down->GetMessageCount() : 0);
}

void
TdmaRouter::DoDispose()
{
    if (m_down)
    {
        m_down->Dispose();
    }
    Object::DoDispose();
}

int64_t
TdmaRouter::AssignStreams(int64_t /* stream */)
{
    return 0;
}

void
TdmaRouter::AnnounceParent()
{
    std::optional<Mac16Address> parent = GetParent();
    if (std::exchange(m_announced, parent) == parent)
    {
        return;
    }
    NS_LOG_INFO(m_view->GetAddress()
                << " routes through " << parent.value_or(Mac16Address::GetBroadcast()));
    if (m_mac)
    {
        m_mac->SetRoute(parent);
    }
    m_parentTrace(parent.value_or(Mac16Address::GetBroadcast()));
}

void
TdmaIdealRouter::OnAttached()
{
    // It waits for advice.
}

std::optional<Mac16Address>
TdmaIdealRouter::GetParent() const
{
    return m_parent;
}

bool
TdmaIdealRouter::IsSettled() const
{
    return !m_view->IsAlive() || !m_mac || m_mac->GetState() == TdmaState::READY;
}

bool
TdmaIdealRouter::IsDistributed() const
{
    return false;
}

void
TdmaIdealRouter::Advise(Mac16Address parent, const std::vector<Mac16Address>& children)
{
    m_parent = parent == m_view->GetAddress() ? std::nullopt : std::optional(parent);
    if (m_mac)
    {
        m_mac->SetNextHop(parent);
        for (Mac16Address old : std::exchange(m_children, children))
        {
            m_mac->SetChild(old,
                            std::find(children.begin(), children.end(), old) != children.end());
        }
        for (Mac16Address child : children)
        {
            m_mac->SetChild(child, true);
        }
    }
    AnnounceParent();
}

void
TdmaCellRouter::OnAttached()
{
    TdmaConnect<Mac16Address>(m_view->GetMac(), "Parent", [this](Mac16Address) {
        AnnounceParent();
    });
}

std::optional<Mac16Address>
TdmaCellRouter::GetParent() const
{
    return m_mac->GetParent();
}

std::optional<Mac16Address>
TdmaCellRouter::GetNextHop() const
{
    // Packets wait in the MAC for a parent, and follow it if it changes.
    return IsSink() ? std::nullopt : std::optional(TdmaMac::GetParentAlias());
}

bool
TdmaCellRouter::IsSettled() const
{
    return !m_view->IsAlive() || m_mac->GetState() == TdmaState::READY;
}

void
TdmaCellRouter::Advise(Mac16Address parent, const std::vector<Mac16Address>& /* children */)
{
    m_mac->SetNextHop(parent);
}

void
TdmaCellRouter::EnableDownwardRoutes()
{
    m_mac->ExpectDownwardTraffic();
    TdmaRouter::EnableDownwardRoutes();
}

} // namespace ns3

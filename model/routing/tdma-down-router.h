// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DOWN_ROUTER_H
#define TDMA_DOWN_ROUTER_H

#include "tdma/down-routes.h"
#include "tdma/routing.h"

#include "ns3/tdma-device-view.h"

namespace ns3
{

class TdmaRouter;

/// Hosts the core's routes away from the sink for one router: keeps their timer, and sends their
/// messages as data.
class TdmaDownRouter
{
  public:
    /// It must live as long as the device.
    TdmaDownRouter(const TdmaRouter& router, NetDevice& device);
    void Dispose();

    /// As `way_down_at` of tdma_routing.
    bool GetWayDownAt(unsigned index, tdma_way_down& way) const;
    bool IsSettled() const;
    uint64_t GetMessageCount() const;

  private:
    void Forget(bool hasRestarted);
    void Tick();
    void OnPacket(const Ptr<const Packet>& packet, Mac16Address source);
    void SendWhatIsDue();

    const TdmaRouter& m_router;
    NetDevice& m_device;
    TdmaDeviceView& m_view;
    tdma_down_routes m_core{};
    std::vector<tdma_down_route> m_routes;
    bool m_hasBegun{
        false}; ///< The tree has formed, so that its first parents are not all announced.
    std::optional<uint64_t> m_sending; ///< The uid of the message that is under way.
    uint64_t m_messages{0};
    EventId m_timer;
};

} // namespace ns3

#endif

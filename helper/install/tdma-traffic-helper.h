// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TRAFFIC_HELPER_H
#define TDMA_TRAFFIC_HELPER_H

#include "tdma-tree-helper.h"

#include "ns3/application-container.h"
#include "ns3/net-device-container.h"
#include "ns3/nstime.h"
#include "ns3/tdma-flow.h"
#include "ns3/tdma-topology.h"
#include "ns3/tdma-traffic-source.h"

#include <memory>
#include <optional>

namespace ns3
{

/// Puts a TdmaTrafficSource on the nodes of TDMA or stock devices. Indices refer to the devices
/// that it is installed on.
class TdmaTrafficHelper
{
  public:
    static constexpr uint32_t BURST = TdmaTrafficSource::BURST;

    /// An \p interval of 0 keeps every queue from running empty.
    TdmaTrafficHelper(Time interval, uint32_t payloadBytes);

    /// For the sources installed from now on. The default is PERIODIC.
    void SetArrivals(TdmaArrivals arrivals);

    /// One frame reaches all of a node's receivers: unicast if it has one, broadcast if more.
    void InstallNeighbors(const NetDeviceContainer& devices, const TdmaGraph& receivers);
    /// Every node sends to the root of its tree, and forwards what it receives to its parent.
    void InstallConvergecast(const NetDeviceContainer& devices,
                             const std::vector<uint32_t>& parents);

    /// The same along the routes of \p routing, which was installed on the same devices.
    void InstallConvergecast(const NetDeviceContainer& devices, const TdmaRoutingHelper& routing);
    /// The sink sends to every other node.
    void InstallDownward(const NetDeviceContainer& devices, const TdmaRoutingHelper& routing);
    /// The same, and the node answers.
    void InstallQueries(const NetDeviceContainer& devices, const TdmaRoutingHelper& routing);
    /// A source for each flow, and all devices relay. Between two nodes, packets go up the tree and
    /// then down.
    void InstallFlows(const NetDeviceContainer& devices,
                      const TdmaRoutingHelper& routing,
                      const std::vector<TdmaFlow>& flows);
    /// All sources, in the order of their installation. They wait for Start, unless their
    /// attribute OnCall is turned off.
    ApplicationContainer GetSources() const;

    /// These change what the last Install was given. A node without receivers makes no packets.
    void SetReceivers(const TdmaGraph& receivers, bool alwaysBroadcasts = false);
    /// A node that has been in the tree of the \p sink, or of a device that is another sink, keeps
    /// the sink as its destination. While it is in another tree, its packets are lost as NO_ROUTE.
    void SetParents(const std::vector<uint32_t>& parents,
                    std::optional<uint32_t> sink = std::nullopt);
    /// Refills the empty queues of saturating sources, after their nodes were off or refused a
    /// packet.
    void Resume();

    int64_t AssignStreams(int64_t stream);
    /// Generates packets from now on, for \p duration. Forwarding goes on afterwards.
    void Start(const Time& duration);
    /// The packets that were due at roots other than the sink. They are not made.
    uint64_t GetWithheldCount() const;

    /// Whether no packet is left in a queue.
    bool IsDrained() const;

  private:
    /// One source on each device.
    void Add(const NetDeviceContainer& devices, bool relays);
    TdmaTrafficSource& AddSource(const Ptr<NetDevice>& device,
                                 const Ptr<TdmaForwarder>& forwarder,
                                 const TdmaFlow& flow);
    void InstallFromSink(const NetDeviceContainer& devices,
                         const TdmaRoutingHelper& routing,
                         bool isQuery);
    /// Has every device relay along the routes.
    void FollowRouting(const NetDeviceContainer& devices, const TdmaRoutingHelper& routing);
    void SetNextHop(size_t source, const std::optional<Address>& nextHop);

    Time m_interval;
    TdmaArrivals m_arrivals{TdmaArrivals::PERIODIC};
    uint32_t m_payloadBytes;
    std::vector<Ptr<TdmaTrafficSource>> m_sources;
    std::vector<Ptr<NetDevice>> m_devices; ///< Of each source.
    NetDeviceContainer m_relays;           ///< They may have no source.
    std::vector<bool> m_sends;             ///< Whether each has anybody to send to.
    size_t m_lastInstalled{0};             ///< Where the last Install's sources begin.
};

} // namespace ns3

#endif

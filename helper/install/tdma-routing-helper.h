// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ROUTING_HELPER_H
#define TDMA_ROUTING_HELPER_H

#include "tdma/routing.h"

#include "ns3/net-device-container.h"
#include "ns3/tdma-protocol-router.h"

#include <functional>
#include <map>

namespace ns3
{

/**
 * Routes along trees that have the sinks as their roots, on TDMA or stock devices. Devices with
 * Cells have a tree in their MAC, which they use under every name. Indices refer to the devices
 * that it is installed on.
 */
class TdmaRoutingHelper
{
  public:
    /// The routing whose routes are given by SetParents.
    static constexpr const char* IDEAL = "ideal";
    static constexpr double USUAL_LEAST_DBM = TdmaProtocolRouter::USUAL_LEAST_DBM;
    static constexpr size_t MAX_SINKS = 64;

    /// Makes a protocol of your own known by its name. It must outlive the run.
    static void AddProtocol(const tdma_routing* protocol);
    /// IDEAL, and the protocols that the nodes run over the air, such as "tree" and "rpl".
    static std::vector<std::string> ListNames();

    /// Whether a protocol of this name is known, and is of little use without the MAC's ACKs.
    static bool NeedsAcks(const std::string& name);

    /// Ends the program for an unknown name.
    explicit TdmaRoutingHelper(const std::string& name);

    /// Before Install: how stock devices misread signals. Ours do as their attributes say.
    void SetHardware(const TdmaHardwareErrors::Settings& hardware);
    /// Before the simulation starts. Devices that TdmaHelper::SetSink has been called for are sinks
    /// too. Under TSCH and on a stock device, a strong link has a signal of \p leastDbm.
    void Install(const NetDeviceContainer& devices,
                 uint32_t sink,
                 double leastDbm = USUAL_LEAST_DBM);
    /// After Install: the nodes also learn routes to their descendants, and WhenRouted waits for
    /// those. The traffic helper calls it for traffic that needs them.
    void EnableDownwardRoutes() const;
    int64_t AssignStreams(int64_t stream);
    /// At any time: the routes of the ideal routing. A node without a parent is its own.
    void SetParents(const std::vector<uint32_t>& parents) const;

    /**
     * Calls \p callback once each node has a route, has given up waiting for one, or is off.
     * TSCH nodes that have not joined are waited for, until none has joined for \p patience.
     */
    void WhenRouted(const std::function<void()>& callback, const Time& patience = Hours(1)) const;
    /// Calls \p callback for each new parent. A node that has lost its parent is its own.
    void WhenParentChanges(
        const std::function<void(uint32_t node, uint32_t parent)>& callback) const;

    /// What a node is to address a packet for the sink to. Nothing if it has no route.
    std::optional<Address> GetNextHop(uint32_t node) const;
    /// A node without a parent is its own.
    std::vector<uint32_t> GetParents() const;
    /// The one that Install was given.
    uint32_t GetSink() const;
    /// That one first.
    const std::vector<uint32_t>& GetSinks() const;
    /// The messages that it has sent as data.
    uint64_t GetMessageCount() const;

  private:
    const tdma_routing* m_protocol; ///< Null for IDEAL.
    std::vector<Ptr<TdmaRouter>> m_routers;
    std::map<Mac16Address, uint32_t> m_indices;
    std::vector<uint32_t> m_sinks;
    std::shared_ptr<TdmaRouter::Tree> m_tree{std::make_shared<TdmaRouter::Tree>()}; ///< For IDEAL.
    TdmaHardwareErrors::Settings m_hardware;
};

} // namespace ns3

#endif

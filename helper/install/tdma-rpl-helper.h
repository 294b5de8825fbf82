// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_RPL_HELPER_H
#define TDMA_RPL_HELPER_H

#include "ns3/ipv6-routing-helper.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"
#include "ns3/tdma-ipv6-routing.h"
#include "ns3/tdma-rpl-router.h"

#include <memory>

namespace ns3
{

/**
 * IPv6 routing by RPL, for InternetStackHelper::SetRoutingHelper. It runs over 6LoWPAN on TDMA or
 * stock devices. Devices with Cells, and those that have a TdmaRoutingHelper's routing already,
 * keep their own tree, and IPv6 follows that. A node without such a device gets static routing.
 * All copies of a helper share their settings and their nodes.
 */
class TdmaRplHelper : public Ipv6RoutingHelper
{
  public:
    /// Before the stack is installed. Each call adds a root, and makes its device a sink.
    void SetRoot(const Ptr<Node>& node);
    /// Before addresses are assigned: an attribute of TdmaRplRouter.
    void Set(const std::string& name, const AttributeValue& value);
    /// Before addresses are assigned. Under TSCH and on a stock device, a strong link has a signal
    /// of \p leastDbm. Stock devices misread signals as \p hardware says.
    void SetRadio(double leastDbm, const TdmaHardwareErrors::Settings& hardware = {});

    /// Calls \p callback once each node has its routes, or is off, or no more are likely to find
    /// one. TSCH nodes that have not joined are waited for, until none has joined for \p patience.
    void WhenRouted(const std::function<void()>& callback, const Time& patience = Hours(1)) const;
    /// After addresses are assigned.
    int64_t AssignStreams(int64_t stream) const;
    /// Null for a node that does not run RPL, and before its address is assigned.
    static Ptr<TdmaRplRouter> GetRouter(const Ptr<Node>& node);

    TdmaRplHelper* Copy() const override;
    Ptr<Ipv6RoutingProtocol> Create(Ptr<Node> node) const override;

  private:
    struct Network
    {
        Ptr<TdmaRouter> Provide(const Ptr<NetDevice>& radio, const Ipv6Address& prefix);
        std::vector<Ptr<TdmaRouter>> GetRouters() const;
        void CheckRoots() const;

        ObjectFactory factory{"ns3::TdmaRplRouter"};
        double leastDbm{TdmaProtocolRouter::USUAL_LEAST_DBM};
        TdmaHardwareErrors::Settings hardware;
        // By the nodes' ids, since the nodes hold this.
        std::vector<uint32_t> roots;
        std::vector<uint32_t> nodes;
    };

    std::shared_ptr<Network> m_network{std::make_shared<Network>()};
};

} // namespace ns3

#endif

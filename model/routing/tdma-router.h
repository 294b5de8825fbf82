// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ROUTER_H
#define TDMA_ROUTER_H

#include "tdma-down-router.h"

#include "ns3/tdma-device-view.h"
#include "ns3/traced-callback.h"
#include "ns3/traced-value.h"

namespace ns3
{

/// One node's part of the routing along a tree. It is aggregated to a TDMA or stock device.
class TdmaRouter : public Object
{
  public:
    /// The parent of each node that has one.
    using Tree = std::map<Mac16Address, Mac16Address>;

    /// The next hop to a descendant.
    struct WayDown
    {
        Mac16Address child;
        uint32_t ageS; ///< Since the node last had word of it.
    };

    static TypeId GetTypeId();

    /// Once. It tells the MAC whether the node is the sink.
    void Attach(const Ptr<NetDevice>& device, bool isSink);
    bool IsSink() const;

    /// Nothing at the sink, and while the node has no route.
    virtual std::optional<Mac16Address> GetParent() const = 0;
    /// What a packet for the sink is to be addressed to. Nothing if it would not be taken.
    virtual std::optional<Mac16Address> GetNextHop() const;
    /// Whether traffic need not wait: the node has a route, has given up on one, or is off.
    virtual bool IsSettled() const = 0;
    /// As `patience_ns` of tdma_routing, or zero if IsSettled alone decides.
    virtual Time GetPatience() const;
    /// Whether the nodes choose their parents themselves.
    virtual bool IsDistributed() const;
    /// The parent and the children of a tree that was worked out elsewhere. A root is its own
    /// parent. A protocol that finds its own routes passes over them.
    virtual void Advise(Mac16Address parent, const std::vector<Mac16Address>& children);
    /// Routes to descendants follow \p tree, which is kept up to date elsewhere.
    void FollowTree(std::shared_ptr<const Tree> tree);
    /// From now on the nodes tell their ancestors of themselves over the air, unless they follow a
    /// tree or their protocol does so anyway.
    virtual void EnableDownwardRoutes();
    /// Nothing unless \p destination is known to be a descendant.
    std::optional<WayDown> GetWayDown(Mac16Address destination) const;
    /// By destination.
    std::map<Mac16Address, WayDown> ListWaysDown() const;
    /// The next hop of a data packet, or nothing if it is to be dropped. Without a \p destination,
    /// any sink will do. A packet that starts here is \p from this node. The packet must carry the
    /// \p marks on to the next router.
    virtual std::optional<Mac16Address> Forward(std::optional<Mac16Address> destination,
                                                Mac16Address from,
                                                tdma_route_marks& marks);
    /// Whether traffic need not wait for routes away from the sink.
    bool IsSettledDownward() const;
    /// The messages that it has sent as data.
    uint64_t GetMessageCount() const;
    virtual int64_t AssignStreams(int64_t stream);

  protected:
    void DoDispose() override;
    /// The device is known from here on.
    virtual void OnAttached() = 0;
    /// As `way_down_at` of tdma_routing, for routes that the node has learnt over the air.
    virtual bool GetWayDownAt(unsigned index, tdma_way_down& way) const;
    /// Fires the trace sources Parent of this and of the MAC, if GetParent has changed.
    void AnnounceParent();

    // They hold this router, and so outlive it.
    NetDevice* m_device{nullptr};
    TdmaDeviceView* m_view{nullptr};
    TdmaMac* m_mac{nullptr}; ///< Null on the stock device.
    uint64_t m_messages{0};
    TracedValue<uint16_t> m_rank{TDMA_NO_RANK};

  private:
    std::shared_ptr<const Tree> m_tree;
    std::unique_ptr<TdmaDownRouter> m_down;
    std::optional<Mac16Address> m_announced;
    TracedCallback<Mac16Address> m_parentTrace;
};

/// Routes that somebody who sees the whole network gives the node, at once and at no cost.
class TdmaIdealRouter : public TdmaRouter
{
  public:
    std::optional<Mac16Address> GetParent() const override;
    bool IsSettled() const override;
    bool IsDistributed() const override;
    void Advise(Mac16Address parent, const std::vector<Mac16Address>& children) override;

  private:
    void OnAttached() override;

    std::optional<Mac16Address> m_parent;
    std::vector<Mac16Address> m_children;
};

/// The tree that a MAC with Cells builds for itself.
class TdmaCellRouter : public TdmaRouter
{
  public:
    std::optional<Mac16Address> GetParent() const override;
    std::optional<Mac16Address> GetNextHop() const override;
    bool IsSettled() const override;
    /// The MAC takes the advice only with its attribute FollowNextHop.
    void Advise(Mac16Address parent, const std::vector<Mac16Address>& children) override;
    void EnableDownwardRoutes() override;

  private:
    void OnAttached() override;
};

} // namespace ns3

#endif

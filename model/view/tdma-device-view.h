// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DEVICE_VIEW_H
#define TDMA_DEVICE_VIEW_H

#include "ns3/net-device.h"
#include "ns3/tdma-compat.h"
#include "ns3/tdma-mac.h"

#include <functional>
#include <optional>

namespace ns3
{

/**
 * One face for our device and the stock one, so that both get the same traffic and statistics.
 * It is aggregated to its device. For a stock device, get it before any packet is sent.
 */
class TdmaDeviceView : public Object
{
  public:
    /// Any of these may be empty. They mean what TdmaMac's trace sources do.
    struct Listener
    {
        std::function<void(const TdmaTxItem& item)> queued;
        std::function<void(const TdmaTxItem& item)> sending;
        /// With a reason if the sender gave up.
        std::function<void(const TdmaTxItem& item, std::optional<TdmaDropReason> reason)> finished;
        std::function<void(const Ptr<const Packet>& packet, Mac16Address source)> received;
        std::function<void()> disposing;
        /// A frame goes on the air, on this IEEE channel. One with a packet in it has that packet's
        /// uid.
        std::function<void(uint64_t uid, uint8_t channel)> transmitting;
        /// The node is switched on or off.
        std::function<void(bool isOn)> switched;
    };

    static TypeId GetTypeId();
    /// Null for a device of another kind.
    static Ptr<TdmaDeviceView> Find(const Ptr<NetDevice>& device);
    /// Ends the program for a device of another kind.
    static Ptr<TdmaDeviceView> Get(const Ptr<NetDevice>& device);

    void Subscribe(Listener listener);
    /// Tells the listeners of a packet that is given up before it reaches the device.
    void Discard(const TdmaTxItem& item, TdmaDropReason reason) const;
    /// Whether the node is switched on and has energy left.
    bool IsPowered() const;
    /// Whether it has also not failed.
    bool IsAlive() const;
    /// A packet for the sink counts as delivered at any node that has this set. Routing sets it.
    void SetSink(bool isSink);
    bool IsSink() const;

    /// Null for the stock device.
    virtual Ptr<TdmaMac> GetMac() const
    {
        return nullptr;
    }

    virtual void SetPowered(bool isOn) = 0;
    virtual Ptr<tdma::Phy> GetPhy() const = 0;
    virtual Mac16Address GetAddress() const = 0;
    virtual size_t GetQueueLength() const = 0;
    /// Whether unicast frames are acknowledged.
    virtual bool UsesAcks() const = 0;
    /// The stock device has no use for them itself, but its broadcasts are counted by them.
    virtual void SetReceivers(const std::vector<Mac16Address>& receivers) = 0;
    virtual std::vector<Mac16Address> GetReceivers() const = 0;
    /// Those that a broadcast is meant to reach.
    virtual std::vector<Mac16Address> GetGroupReceivers() const = 0;

  protected:
    void DoDispose() override;
    virtual bool HasFailed() const = 0;
    virtual bool IsSwitchedOn() const = 0;

    template <typename Event, typename... Args>
    void Tell(Event Listener::*event, const Args&... args) const
    {
        for (const auto& listener : m_listeners)
        {
            if (listener.*event)
            {
                (listener.*event)(args...);
            }
        }
    }

  private:
    std::vector<Listener> m_listeners;
    bool m_isSink{false};
};

} // namespace ns3

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_ACCESS_H
#define TDMA_ACCESS_H

#include "tdma-station.h"

namespace ns3
{

/// What a way of using the air can do. The stock device's CSMA/CA has none of these.
struct TdmaAccessTraits
{
    bool ownsSlots{false}; ///< Each node owns a slot of a frame.
    bool hasSetUp{false};  ///< The nodes find each other and agree on a schedule over the air.
    bool isGiven{false};   ///< The first slots come from outside the nodes.
    bool hasCells{false};  ///< The MAC builds a tree of its own, and gives its links cells.
    bool joins{false};     ///< As under TSCH, the nodes join the sink's network, and hop.

    /// Whether a node needs a schedule that protects the links to its receivers.
    bool ProtectsLinks() const
    {
        return ownsSlots || hasSetUp;
    }
};

/**
 * One way to use the air. A TdmaMac holds one, which decides when the station's radio listens and
 * when its packets are sent. The defaults suit a method that lacks the thing asked about.
 */
class TdmaAccess
{
  public:
    explicit TdmaAccess(TdmaStation& station)
        : m_station(station)
    {
    }

    TdmaAccess(const TdmaAccess&) = delete;
    TdmaAccess& operator=(const TdmaAccess&) = delete;
    virtual ~TdmaAccess() = default;

    /// The name of its scheduler, as tdma-sim has it.
    virtual std::string GetName() const = 0;
    virtual TdmaAccessTraits GetTraits() const = 0;
    /// What is wrong with the settings, or an empty string.
    virtual std::string GetConfigurationError() const = 0;

    /// Once, as the simulation starts, even if the node is off.
    virtual void Prepare()
    {
    }

    /// At each power-on, which is a reboot unless it comes as the simulation starts.
    virtual void Start(bool isReboot) = 0;
    /// Ends all its timers. The MAC then drops the queue.
    virtual void Stop() = 0;

    /// After Stop, if the power is off.
    virtual void Forget()
    {
    }

    /// Takes its standing timers out of the simulator, until Resume.
    virtual void Park() = 0;
    virtual void Resume() = 0;

    /// False if the packet is dropped at once.
    virtual bool Enqueue(const TdmaTxItem& item)
    {
        return m_station.data.Enqueue(item);
    }

    /// For a packet's first try.
    virtual TdmaFrame MakeDataFrame(const TdmaTxItem& item)
    {
        return m_station.MakeFrame(TdmaFrame::DATA, item.packet->Copy(), item.destination);
    }

    virtual void OnFinished(const tdma_packet& /* packet */, tdma_outcome /* outcome */)
    {
    }

    // From the radio.
    virtual void OnFrame(const Ptr<Packet>& psdu, double rssiDbm) = 0;

    virtual void OnSent()
    {
    }

    virtual void OnAssessed(bool /* isClear */)
    {
    }

    // The station's orders have changed.
    virtual void OnReceivers()
    {
    }

    virtual void OnNextHop()
    {
    }

    virtual void OnStanding()
    {
    }

    virtual void OnChild(uint16_t /* address */, bool /* isChild */)
    {
    }

    /// The routing above has another parent.
    virtual void OnRoute(std::optional<Mac16Address> parent)
    {
        m_station.AnnounceParent(parent);
    }

    /// Asks the core of a set-up for something. False if none runs, or the core refuses.
    virtual bool Ask(const std::function<bool(tdma_node* core)>& /* request */)
    {
        return false;
    }

    // TdmaMac's methods of the same names explain these.
    virtual Time GetSlotDuration() const = 0;
    virtual std::vector<tdma_neighbor> GetNeighbors() const = 0;

    /// For data. It is empty until the node has one.
    virtual tdma_timetable GetTimetable() const
    {
        return {};
    }

    virtual uint16_t GetSlot() const
    {
        return m_station.isPowered ? GetTimetable().slot : 0;
    }

    virtual uint16_t GetInitialSlots() const
    {
        return 0;
    }

    virtual uint64_t GetNetworkTimeUs() const
    {
        return m_station.clock.GetNetworkUs();
    }

    /// How far two clocks can be apart before the frames between their nodes are missed.
    virtual Time GetClockTolerance() const
    {
        return m_station.settings.GetGuardTime();
    }

    virtual double GetUpkeepShare() const
    {
        return 0;
    }

    virtual double GetSendingRate() const
    {
        return 0;
    }

    virtual Time GetBroadcastPeriod() const
    {
        return {};
    }

    virtual std::optional<Mac16Address> GetParent() const
    {
        return m_station.GetParent();
    }

    virtual bool HearsTimeSource() const
    {
        return false;
    }

    virtual std::optional<Mac16Address> GetTimeSource() const
    {
        return std::nullopt;
    }

    /// The cells in which only this node is to send to one neighbour, as far as it can tell.
    virtual std::vector<tdma_cell> GetDedicatedCells() const
    {
        return {};
    }

    /// Those in which it sends to a child, if the former are only for its parent.
    virtual std::vector<tdma_cell> GetDownwardCells() const
    {
        return {};
    }

    /// The cells a second that it shares with others, beside those of GetSendingRate.
    virtual double GetSharedRate() const
    {
        return 0;
    }

  protected:
    TdmaStation& m_station;
};

} // namespace ns3

#endif

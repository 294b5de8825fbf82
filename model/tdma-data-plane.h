// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DATA_PLANE_H
#define TDMA_DATA_PLANE_H

#include "tdma-clock.h"
#include "tdma-frame.h"
#include "tdma-radio.h"
#include "tdma-tx-item.h"

#include "tdma/node.h"

#include <array>
#include <deque>
#include <map>
#include <vector>

namespace ns3
{

/// Carries data on a finished schedule: the queue, the slots, ACKs and retries, and sleep.
class TdmaDataPlane
{
  public:
    struct Settings
    {
        uint32_t queueLimit{0};
        uint32_t maxPayload{0};
        bool useAcks{false};
        uint8_t maxRetries{0};
        Time guard;
        double powerDbm{0};
    };

    struct Listener
    {
        /// Fills in the addresses and a fresh sequence number.
        std::function<TdmaFrame(const TdmaTxItem& item)> frame;
        std::function<void(const TdmaTxItem& item)> queued;
        std::function<void(const TdmaTxItem& item)> sending;
        std::function<void(const TdmaTxItem& item)> done;
        std::function<void(const TdmaTxItem& item, TdmaDropReason reason)> dropped;
    };

    TdmaDataPlane(TdmaRadio& radio, const TdmaClock& clock, Listener listener);
    void Configure(const Settings& settings);
    /// Replaces the last timetable. Under one without a data slot, packets wait.
    void Follow(const tdma_timetable& timetable, const std::vector<tdma_neighbor>& neighbors);
    /// Drops all that is queued, and all that comes before Recover.
    void Fail();
    void Recover();
    void Dispose();

    bool Enqueue(const TdmaTxItem& item);
    /// Sends the ACK if one is due. False for a duplicate.
    bool OnData(const TdmaFrame& frame);
    void OnAck(uint8_t sequence);

    /// Counts the packets that are being sent or retried.
    size_t GetQueueLength() const;
    static tdma_slot_layout GetLayout(const Settings& settings);

  private:
    /// The node's slots of one kind, and the packet that it is sending in them.
    struct Lane
    {
        std::vector<uint16_t> slots; ///< Within a cycle.
        std::deque<TdmaTxItem> queue;
        TdmaFrame frame; ///< Of the queue's head, once that has been sent.
        uint32_t tries{0};
        bool isPending{false}; ///< Its slot is awaited, or has begun.
        bool isInSlot{false};
        bool awaitsAck{false};
        EventId event;
    };

    enum LaneKind
    {
        DATA_LANE,
        BROADCAST_LANE
    };

    struct Received
    {
        uint8_t sequence;
        Time time;
    };

    /// Into the lane that protects its destination. False if none does.
    bool Route(const TdmaTxItem& item);
    void Plan(const std::vector<tdma_neighbor>& neighbors);
    /// On the network's clock. Nothing if the timetable ends first.
    std::optional<tdma_time> NextStart(const std::vector<uint16_t>& slots, tdma_time from) const;
    /// The latest end of a frame, from the start of its slot.
    Time GetFrameEnd() const;
    void ScheduleSlot(Lane& lane, tdma_time from);
    void BeginSlot(Lane& lane);
    void EndSlot(Lane& lane);
    void ScheduleListening(tdma_time from);
    void Listen(const Time& latestStart, const Time& latestEnd);
    void SendAck(uint8_t sequence);

    TdmaRadio& m_radio;
    const TdmaClock& m_clock;
    Settings m_settings;
    Listener m_listener;
    tdma_timetable m_cycle{}; ///< The timetable, with a whole cycle as its frame.
    tdma_slot_layout m_layout{};
    std::map<Mac16Address, LaneKind> m_routes;
    LaneKind m_groupLane{DATA_LANE};
    std::deque<TdmaTxItem> m_held; ///< While the node has no slot.
    std::array<Lane, 2> m_lanes;
    std::vector<uint16_t> m_listenSlots;
    bool m_failed{false};
    std::map<Mac16Address, Received> m_lastReceived;
    EventId m_listenEvent;
    EventId m_sleepEvent;
    EventId m_ackEvent;
};

} // namespace ns3

#endif

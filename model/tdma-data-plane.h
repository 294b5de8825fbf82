// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DATA_PLANE_H
#define TDMA_DATA_PLANE_H

#include "tdma-frame.h"
#include "tdma-radio.h"

#include "tdma/timing.h"

#include <deque>
#include <map>
#include <vector>

namespace ns3
{

/// Why a packet did not reach a receiver. The values are the reason codes in flow statistics.
enum class TdmaDropReason
{
    QUEUE_FULL,
    TOO_LARGE,
    NOT_A_RECEIVER, ///< The schedule does not protect the link to the destination.
    NO_ACK,
    LOST_ON_AIR, ///< Known only to the flow monitor, which sees both ends.
    NODE_FAILED,
    DUPLICATE ///< At the receiver, which has the packet already.
};

std::ostream& operator<<(std::ostream& os, TdmaDropReason reason);

/// A node sends in \c slot of every \c frame slots. Slot 0 is none.
struct TdmaAssignment
{
    uint16_t slot{0};
    uint16_t frame{0}; ///< 0 while unknown: then only equal slots meet.
};

/// A user's packet on its way over one hop.
struct TdmaTxItem
{
    Ptr<const Packet> packet;
    Mac16Address destination;
    Time queued;
};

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
    };

    struct Listener
    {
        /// Fills in the addresses and a fresh sequence number.
        std::function<TdmaFrame(const TdmaTxItem& item)> frame;
        std::function<bool(Mac16Address address)> isReceiver;
        std::function<void(const TdmaTxItem& item)> queued;
        std::function<void(const TdmaTxItem& item)> sending;
        std::function<void(const TdmaTxItem& item)> done;
        std::function<void(const TdmaTxItem& item, TdmaDropReason reason)> dropped;
    };

    TdmaDataPlane(TdmaRadio& radio, Listener listener);
    void Configure(const Settings& settings);
    void Start(const tdma_timetable& timetable,
               const std::vector<TdmaAssignment>& senders,
               uint32_t longestFrame);
    /// Drops all that is queued, and all that comes later.
    void Fail();
    void Dispose();

    bool Enqueue(const TdmaTxItem& item);
    /// Sends the ACK if one is due. False for a duplicate.
    bool OnData(const TdmaFrame& frame);
    void OnAck(uint8_t sequence);

    /// Counts the packet that is being sent or retried.
    size_t GetQueueLength() const;
    static tdma_slot_layout GetLayout(const Settings& settings);

  private:
    struct Received
    {
        uint8_t sequence;
        Time time;
    };

    /// The latest end of a frame, from the start of its slot.
    Time GetFrameEnd() const;
    void ScheduleOwnSlot();
    void BeginOwnSlot();
    void EndOwnSlot();
    void ScheduleListening(const Time& from);
    void Listen(const Time& latestStart, const Time& latestEnd);
    void SendAck(uint8_t sequence);

    TdmaRadio& m_radio;
    Settings m_settings;
    Listener m_listener;
    tdma_timetable m_timetable{};
    tdma_slot_layout m_layout{};
    tdma_timetable m_listenCycle{}; ///< As long as the longest frame of a sender.
    std::vector<uint16_t> m_listenSlots;
    uint32_t m_longestFrame{0};
    std::deque<TdmaTxItem> m_queue;
    TdmaFrame m_frame; ///< Of the queue's head, once that has been sent.
    uint32_t m_tries{0};
    bool m_ownSlotPending{false};
    bool m_awaitingAck{false};
    bool m_failed{false};
    std::map<Mac16Address, Received> m_lastReceived;
    EventId m_ownSlotEvent;
    EventId m_listenEvent;
    EventId m_sleepEvent;
    EventId m_ackEvent;
};

} // namespace ns3

#endif

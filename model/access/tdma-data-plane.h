// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DATA_PLANE_H
#define TDMA_DATA_PLANE_H

#include "ns3/tdma-clock.h"
#include "ns3/tdma-frame.h"
#include "ns3/tdma-listening.h"
#include "tdma-tx-item.h"

#include "tdma/engine.h"
#include "tdma/node.h"

#include <array>
#include <vector>

namespace ns3
{

/// Hosts the core's slot engine: keeps its packets and timers, and does what it says with the
/// radio.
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
        /// The engine's view of a packet that has ended, before `done` or `dropped`. May be empty.
        std::function<void(const tdma_packet& packet, tdma_outcome outcome)> finished;
        /// Draws a whole number from 0 to \p most. Needed only for contention and shared cells.
        std::function<uint32_t(uint32_t most)> random;
    };

    TdmaDataPlane(TdmaRadio& radio,
                  TdmaListening& listening,
                  const TdmaClock& clock,
                  Listener listener);
    TdmaDataPlane(const TdmaDataPlane&) = delete;
    TdmaDataPlane& operator=(const TdmaDataPlane&) = delete;
    ~TdmaDataPlane();
    void Configure(const Settings& settings);
    /// Replaces the last timetable. Under one without a data slot, packets wait.
    void Follow(const tdma_timetable& timetable, const std::vector<tdma_neighbor>& neighbors);
    /// The same for any table. \p fill works as tdma_fill_cells does.
    void FollowCells(const std::function<bool(tdma_cell_table* table)>& fill);
    const tdma_engine& GetEngine() const;
    /// See tdma_engine_allow_contention. It takes effect with the next timetable.
    /// With \p hasTurns, the first copy of a broadcast waits for TakeTurn.
    void AllowContention(uint8_t copies, bool hasTurns);
    /// The channel is this node's now. False if no broadcast was waiting for that.
    bool TakeTurn();
    void OnAssessed(bool clear);
    /// Takes its standing timer out of the simulator, until Resume.
    void Park();
    void Resume();
    /// Drops all that is queued, and all that comes before Recover.
    void Fail();
    void Recover();
    void Dispose();

    bool Enqueue(const TdmaTxItem& item, uint32_t placesToLeave = 0);
    /// Sends the ACK if one is due. False for a duplicate.
    bool OnData(const TdmaFrame& frame);
    void OnAck(uint8_t sequence);

    /// The engine, for a protocol to attach itself to (tdma_engine_attach). New packets then go
    /// through that protocol's \p enqueue, until this is called with null.
    tdma_engine* Lend(std::function<bool(tdma_packet* packet)> enqueue);
    static const TdmaTxItem& GetItem(const tdma_packet* packet);

    /// Counts the packets that are being sent or retried.
    size_t GetQueueLength() const;
    /// The packets that GetQueueLength counts, in their order.
    std::vector<TdmaTxItem> GetQueue() const;
    static tdma_slot_layout GetLayout(const Settings& settings);

  private:
    struct Entry : tdma_packet
    {
        TdmaTxItem item;
        TdmaFrame frame; ///< Made at the first try, and kept for the retries.
    };

    struct Timer
    {
        tdma_time at{TDMA_NEVER};
        EventId event;
    };

    static tdma_engine_config ToConfig(const Settings& settings);
    void OnFinished(Entry* entry, tdma_outcome outcome);
    void SetTimer(tdma_duty duty);
    void Do(tdma_duty duty);
    void Send(const tdma_action& action);
    void Contend(uint8_t busyCount = 0);
    bool WaitsForTurn() const;
    void SendContender();
    void Listen(const tdma_listening& listening, uint8_t channel, const Time& opens);
    void Replay();
    void Arm();

    TdmaRadio& m_radio;
    TdmaListening& m_listening;
    const TdmaClock& m_clock;
    double m_powerDbm{0};
    Listener m_listener;
    bool m_isDisposing{false};
    std::function<bool(tdma_packet* packet)> m_borrower;

    tdma_engine m_engine{};
    std::vector<tdma_cell> m_cells;
    std::vector<tdma_sender> m_senders;
    std::array<Timer, TDMA_DUTIES> m_timers;
    Time m_nextWindow{Time::Max()};
    EventId m_ackEvent;
    EventId m_backoffEvent;
    bool m_isContending{false};
    bool m_hasTurns{false};
    bool m_isAssessing{false};
    uint8_t m_busyCount{0};
};

} // namespace ns3

#endif

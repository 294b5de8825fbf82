// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_CELL_PLANE_H
#define TDMA_CELL_PLANE_H

#include "tdma-data-plane.h"

#include "tdma/collector.h"

#include <memory>

namespace ns3
{

/// Hosts the core's collector: runs its timer, sends its messages, and gives the data plane its
/// cells.
class TdmaCellPlane
{
  public:
    struct Listener
    {
        std::function<Ptr<Packet>(Ptr<Packet> message)> frame;
        /// The parent or the cells may be new.
        std::function<void()> changed;
    };

    TdmaCellPlane(TdmaRadio& radio, const TdmaClock& clock, TdmaDataPlane& data);

    /// With a new collector, which remembers nothing.
    void Start(const tdma_collector_config& config,
               tdma_node* node,
               double powerDbm,
               bool removesTimers,
               Listener listener);
    void Stop();
    /// Takes its timer out of the simulator, until Advance.
    void Park();
    /// Does what the collector has due. Call it too when the node's timetable has changed.
    void Advance();
    /// False if the message is not for the collector.
    bool OnMessage(uint16_t source, const uint8_t* bytes, size_t length, int timeErrorUs);

    /// The collector. Null while it is stopped.
    tdma_collector* Get() const;

  private:
    void SetTimer();

    TdmaRadio& m_radio;
    const TdmaClock& m_clock;
    TdmaDataPlane& m_data;
    double m_powerDbm{0};
    bool m_removesTimers{true}; ///< As in the control plane's settings.
    Listener m_listener;
    std::unique_ptr<void, decltype(&std::free)> m_memory{nullptr, &std::free};
    tdma_collector* m_collector{nullptr};
    EventId m_timer;
};

} // namespace ns3

#endif

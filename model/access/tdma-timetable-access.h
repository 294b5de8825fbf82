// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TIMETABLE_ACCESS_H
#define TDMA_TIMETABLE_ACCESS_H

#include "tdma-access.h"

namespace ns3
{

/// What the access methods with a slot for each node share: the timetable, and the frames.
class TdmaTimetableAccess : public TdmaAccess
{
  public:
    using TdmaAccess::TdmaAccess;

    std::string GetConfigurationError() const override;
    void Park() override;
    void Resume() override;
    void OnFrame(const Ptr<Packet>& psdu, double rssiDbm) override;
    void OnAssessed(bool isClear) override;
    Time GetSlotDuration() const override;
    tdma_timetable GetTimetable() const override;
    double GetSendingRate() const override;

  protected:
    /// For the core. It points into \p values, which this fills.
    tdma_config MakeConfig(std::vector<tdma_setting_value>& values) const;
    /// Takes a timetable of any phase, and has Follow called.
    void SetTimetable(const tdma_timetable& timetable);
    /// Gives the data plane its cells. m_timetable is \p timetable if that is for data.
    virtual void Follow(const tdma_timetable& timetable);

    virtual void OnControl(const TdmaControlFrame& /* frame */, double /* rssiDbm */)
    {
    }

    /// A data frame for any node. It may be marked as sent by contention here.
    virtual void OnOverheard(TdmaFrame& /* frame */)
    {
    }

    /// A data frame for this node that is no duplicate.
    virtual void OnData(const TdmaFrame& /* frame */)
    {
    }

    tdma_timetable m_timetable{};
};

} // namespace ns3

#endif

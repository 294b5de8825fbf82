// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_GIVEN_ACCESS_H
#define TDMA_GIVEN_ACCESS_H

#include "tdma-timetable-access.h"

namespace ns3
{

/// A slot that was worked out elsewhere. The node is ready at once, and sends no control frame.
class TdmaGivenAccess : public TdmaTimetableAccess
{
  public:
    TdmaGivenAccess(TdmaStation& station,
                    const tdma_timetable& timetable,
                    std::vector<tdma_neighbor> neighbors);

    std::string GetName() const override;
    TdmaAccessTraits GetTraits() const override;
    std::string GetConfigurationError() const override;
    void Prepare() override;
    void Start(bool isReboot) override;
    void Stop() override;
    std::vector<tdma_neighbor> GetNeighbors() const override;

  private:
    std::vector<tdma_neighbor> m_neighbors;
};

} // namespace ns3

#endif

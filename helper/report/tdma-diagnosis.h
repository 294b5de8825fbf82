// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_DIAGNOSIS_H
#define TDMA_DIAGNOSIS_H

#include "tdma-conditions.h"
#include "tdma-measurement.h"

namespace ns3::tdma
{

/// By IEEE channel, the tries of the packets that the run is judged by.
const std::map<uint8_t, TdmaFlowMonitorHelper::Offer>& GetTries(const Conditions& conditions,
                                                                const Measurement& run);

/// For a run that has Conditions::deaf.
std::string ExplainDeafness(const Conditions& conditions);

/// If over 1 % of the packets were lost: the chief cause, its nodes, and what might help. Otherwise
/// empty.
std::string ExplainLoss(const Conditions& conditions,
                        const Network& network,
                        const Measurement& run,
                        const TdmaSummary& summary);

} // namespace ns3::tdma

#endif

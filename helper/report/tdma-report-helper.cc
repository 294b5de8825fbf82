// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-report-helper.h"

#include "tdma-results.h"
#include "tdma-script-report.h"

#include "ns3/tdma-device-view.h"

#include <algorithm>

namespace ns3
{

void
TdmaReportHelper::Install(const NetDeviceContainer& devices)
{
    NS_ABORT_MSG_IF(m_report || devices.GetN() == 0,
                    "TdmaReportHelper: it is installed once, on at least one device");
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        NS_ABORT_MSG_IF(!TdmaDeviceView::Find(devices.Get(i)),
                        "TdmaReportHelper: install it on the TDMA or LR-WPAN devices, and not on "
                            << devices.Get(i)->GetInstanceTypeId());
        NS_ABORT_MSG_IF(devices.Get(i)->GetInstanceTypeId() !=
                                devices.Get(0)->GetInstanceTypeId() ||
                            devices.Get(i)->GetChannel() != devices.Get(0)->GetChannel(),
                        "TdmaReportHelper: the devices must be of one kind and on one channel; "
                        "give each group a helper of its own");
    }
    m_report = std::make_shared<tdma::ScriptReport>(devices);
    // The devices call into the report, so one of them keeps it until it is disposed of.
    TdmaDeviceView::Listener listener;
    listener.disposing = [report = m_report] { report->isOver = true; };
    TdmaDeviceView::Get(devices.Get(0))->Subscribe(listener);
    Simulator::ScheduleNow([report = m_report] { report->Begin(); });
}

tdma::ScriptReport&
TdmaReportHelper::Get() const
{
    NS_ABORT_MSG_UNLESS(m_report, "TdmaReportHelper: call Install first");
    return *m_report;
}

void
TdmaReportHelper::SetSink(const Ptr<NetDevice>& device)
{
    const NetDeviceContainer& devices = Get().network.devices;
    auto found = std::find(devices.Begin(), devices.End(), device);
    NS_ABORT_MSG_IF(found == devices.End(), "TdmaReportHelper: the sink is not among the devices");
    Get().sinks.insert(static_cast<uint32_t>(found - devices.Begin()));
}

void
TdmaReportHelper::SetIds(const std::vector<std::string>& ids)
{
    std::vector<TdmaPlace>& places = Get().network.places;
    NS_ABORT_MSG_IF(ids.size() != places.size(), "TdmaReportHelper: each device needs one id");
    for (size_t i = 0; i < ids.size(); i++)
    {
        places[i].id = ids[i];
    }
}

void
TdmaReportHelper::SetStart(const Time& start)
{
    NS_ABORT_MSG_IF(Get().HasBegun(),
                    "TdmaReportHelper: call SetStart before the simulation starts");
    Get().start = start;
    Get().measurement->SetStart(start);
}

TdmaSummary
TdmaReportHelper::GetSummary() const
{
    tdma::ScriptReport& report = Get();
    return tdma::Summarize(report.Survey(), report.network, *report.measurement);
}

TdmaSummary
TdmaReportHelper::Write(const std::string& folder) const
{
    tdma::ScriptReport& report = Get();
    tdma::Conditions conditions = report.Survey();
    TdmaSummary summary = tdma::Summarize(conditions, report.network, *report.measurement);
    TdmaOutputFolder output(folder);
    tdma::WriteResults(output, conditions, report.network, *report.measurement, summary);
    output.Publish();
    return summary;
}

} // namespace ns3

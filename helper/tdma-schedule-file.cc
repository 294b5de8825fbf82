// SPDX-License-Identifier: GPL-2.0-only
#include "tdma-schedule-file.h"

#include "tdma-helper.h"
#include "tdma-schedule-analysis.h"
#include "tdma-xml-writer.h"

namespace ns3
{
namespace
{

constexpr uint64_t FORMAT_VERSION = 1;

} // namespace

void
TdmaWriteSchedule(const std::string& filename,
                  const NetDeviceContainer& devices,
                  const std::vector<std::string>& ids)
{
    TdmaGraph receivers = TdmaGetReceivers(devices);
    TdmaXmlWriter xml(filename);
    xml.Open("schedule")
        .Set("version", FORMAT_VERSION)
        .Set("slots", TdmaHighestSlot(TdmaGetSchedule(devices)));
    for (uint32_t i = 0; i < devices.GetN(); i++)
    {
        Ptr<TdmaMac> mac = TdmaHelper::GetMac(devices.Get(i));
        xml.Open("node")
            .Set("id", ids.at(i))
            .Set("address", TdmaAddressToString(mac->GetShortAddress()))
            .Set("slot", mac->GetSlot())
            .Set("frame", mac->GetFrameSlots())
            .Set("slot_us", static_cast<uint64_t>(mac->GetSlotDuration().GetMicroSeconds()))
            .Set("start_us", static_cast<uint64_t>(mac->GetFrameStart().GetMicroSeconds()));
        for (uint32_t receiver : receivers[i])
        {
            xml.Open("receiver").Set("id", ids.at(receiver)).Close();
        }
        xml.Close();
    }
    xml.Finish();
}

} // namespace ns3

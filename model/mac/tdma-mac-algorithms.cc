// SPDX-License-Identifier: GPL-2.0-only
// An attribute of TdmaMac for each setting that an algorithm declares.

#include "tdma-mac-accessors.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/tdma-algorithms.h"
#include "ns3/uinteger.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace ns3
{

void
TdmaMac::Accessors::AddSettings(TypeId tid, const tdma_setting* settings)
{
    // Probabilities is an attribute already, with a type of its own.
    static std::set<const tdma_setting*> known{
        tdma_find_setting(tdma_rd_tdma.settings, "Probabilities")};
    for (const tdma_setting* setting = settings; setting && setting->name; setting++)
    {
        if (!known.insert(setting).second)
        {
            continue;
        }
        TypeId::AttributeInformation other;
        NS_ABORT_MSG_IF(tid.LookupAttributeByName(setting->name, &other),
                        "TdmaMac: the setting "
                            << setting->name
                            << " needs another name, since an attribute has that one");
        double scale = std::max<int>(setting->unit, 1);
        auto isThis = [setting](const auto& given) { return given.first == setting; };
        // `kind` is any value of the attribute's type.
        auto add = [&](const auto& kind, const Ptr<const AttributeChecker>& checker) {
            using Value = std::decay_t<decltype(kind)>;
            auto toValue = [scale](uint32_t count) {
                return Value(static_cast<decltype(Value().Get())>(count / scale));
            };
            auto set = [=](TdmaMacSettings& all, const Value& value) {
                auto given = std::find_if(all.algorithms.begin(), all.algorithms.end(), isThis);
                (given == all.algorithms.end() ? all.algorithms.emplace_back(setting, 0) : *given)
                    .second =
                    static_cast<uint32_t>(std::llround(static_cast<double>(value.Get()) * scale));
            };
            auto get = [=](const TdmaMacSettings& all) {
                auto given = std::find_if(all.algorithms.begin(), all.algorithms.end(), isThis);
                return toValue(given == all.algorithms.end() ? setting->fallback : given->second);
            };
            tid.AddAttribute(setting->name,
                             setting->help,
                             toValue(setting->fallback),
                             Through<Value>(set, get),
                             checker);
        };
        if (setting->unit == TDMA_SWITCH)
        {
            add(BooleanValue(), MakeBooleanChecker());
        }
        else if (setting->unit == TDMA_WHOLE)
        {
            add(UintegerValue(), MakeUintegerChecker<uint32_t>(setting->least, setting->most));
        }
        else
        {
            add(DoubleValue(),
                MakeDoubleChecker<double>(setting->least / scale, setting->most / scale));
        }
    }
}

TypeId
TdmaMac::Accessors::AddBuiltInSettings(const TypeId& tid)
{
    for (unsigned i = 0; tdma_scheduler_at(i); i++)
    {
        AddSettings(tid, tdma_scheduler_at(i)->settings);
    }
    for (unsigned i = 0; tdma_reducer_at(i); i++)
    {
        AddSettings(tid, tdma_reducer_at(i)->settings);
    }
    AddSettings(tid, tdma_tsch_settings(nullptr));
    for (unsigned i = 0; tdma_tsch_scheduler_at(i); i++)
    {
        AddSettings(tid, tdma_tsch_settings(tdma_tsch_scheduler_at(i)));
    }
    return tid;
}

void
TdmaMac::AddScheduler(const tdma_scheduler* scheduler)
{
    TdmaAlgorithms<tdma_scheduler>::Add(scheduler);
    Accessors::AddSettings(GetTypeId(), scheduler->settings);
}

void
TdmaMac::AddReducer(const tdma_reducer* reducer)
{
    TdmaAlgorithms<tdma_reducer>::Add(reducer);
    Accessors::AddSettings(GetTypeId(), reducer->settings);
}

void
TdmaMac::AddTschScheduler(const tdma_tsch_scheduler* scheduler)
{
    NS_ABORT_MSG_UNLESS(tdma_tsch_is_complete(scheduler),
                        "TdmaMac: a TSCH scheduler needs a name, broadcast_frame, fill and reach, "
                        "and with on_frame also frame");
    TdmaAlgorithms<tdma_tsch_scheduler>::Add(scheduler);
    Accessors::AddSettings(GetTypeId(), scheduler->settings);
}

} // namespace ns3

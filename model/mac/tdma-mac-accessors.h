// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_MAC_ACCESSORS_H
#define TDMA_MAC_ACCESSORS_H

#include "tdma-mac.h"

#include "ns3/attribute.h"
#include "ns3/trace-source-accessor.h"

#include <functional>

namespace ns3
{

/// Leads ns-3's attribute and tracing systems from a TdmaMac to the parts that hold the values.
struct TdmaMac::Accessors
{
    /// For an attribute with values of this type, which the two functions set and get.
    template <typename Value>
    static Ptr<const AttributeAccessor> Through(
        std::function<void(TdmaMacSettings& settings, const Value& value)> set,
        std::function<Value(const TdmaMacSettings& settings)> get)
    {
        struct Accessor : AttributeAccessor
        {
            bool Set(ObjectBase* mac, const AttributeValue& value) const override
            {
                const auto* typed = dynamic_cast<const Value*>(&value);
                if (typed)
                {
                    write(static_cast<TdmaMac*>(mac)->m_station.settings, *typed);
                }
                return typed != nullptr;
            }

            bool Get(const ObjectBase* mac, AttributeValue& value) const override
            {
                auto* typed = dynamic_cast<Value*>(&value);
                if (typed)
                {
                    *typed = read(static_cast<const TdmaMac*>(mac)->m_station.settings);
                }
                return typed != nullptr;
            }

            bool HasGetter() const override
            {
                return true;
            }

            bool HasSetter() const override
            {
                return true;
            }

            decltype(set) write;
            decltype(get) read;
        };

        auto accessor = Create<Accessor>();
        accessor->write = std::move(set);
        accessor->read = std::move(get);
        return accessor;
    }

    /// For an attribute that is one field of one part of the settings.
    template <typename Value, typename Part, typename Type>
    static Ptr<const AttributeAccessor> Field(Part TdmaMacSettings::*part, Type Part::*field)
    {
        return Through<Value>(
            [=](TdmaMacSettings& settings, const Value& value) {
                settings.*part.*field = static_cast<Type>(value.Get());
            },
            [=](const TdmaMacSettings& settings) {
                return Value(static_cast<decltype(Value().Get())>(settings.*part.*field));
            });
    }

    static TypeId AddAttributes(TypeId tid);
    /// An attribute for each setting that an algorithm declares. The list may be null.
    static void AddSettings(TypeId tid, const tdma_setting* settings);
    static TypeId AddBuiltInSettings(const TypeId& tid);
    static TypeId AddTraceSources(TypeId tid);
};

} // namespace ns3

#endif

// SPDX-License-Identifier: GPL-2.0-only
#ifndef TDMA_TRACE_H
#define TDMA_TRACE_H

#include "ns3/abort.h"
#include "ns3/callback.h"
#include "ns3/object.h"

#include <functional>
#include <type_traits>

namespace ns3
{

/// Connects a lambda to a trace source with the arguments \p Args. An unknown name is fatal.
template <typename... Args, typename Sink>
void
TdmaConnect(const Ptr<Object>& source, const std::string& name, Sink sink)
{
    Callback<void, Args...> callback;
    // Releases that take a lambda call it with fewer detours.
    if constexpr (std::is_constructible_v<Callback<void, Args...>, Sink>)
    {
        callback = Callback<void, Args...>(std::move(sink));
    }
    else
    {
        struct Holder : SimpleRefCount<Holder>
        {
            std::function<void(Args...)> sink;

            void Call(Args... args)
            {
                sink(args...);
            }
        };

        auto holder = Create<Holder>();
        holder->sink = std::move(sink);
        callback = MakeCallback(&Holder::Call, holder);
    }
    bool found = source->TraceConnectWithoutContext(name, callback);
    NS_ABORT_MSG_UNLESS(found, source->GetInstanceTypeId() << " has no trace source " << name);
}

} // namespace ns3

#endif

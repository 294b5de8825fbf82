# SPDX-License-Identifier: GPL-2.0-only
# The module's sources, relative to its root.

set(tdma_core_sources
    c-core/src/config.c
    c-core/src/discovery.c
    c-core/src/dslr.c
    c-core/src/echo.c
    c-core/src/epoch.c
    c-core/src/node.c
    c-core/src/rd-probability.c
    c-core/src/rd-tdma.c
    c-core/src/reduction.c
    c-core/src/registry.c
    c-core/src/services.c
    c-core/src/timing.c
    c-core/src/two-hop.c
    c-core/src/wire.c
)

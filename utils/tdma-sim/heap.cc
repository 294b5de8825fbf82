// SPDX-License-Identifier: GPL-2.0-only
// The program's operator new. ns-3 makes millions of small objects, and a large network's time goes
// into cache and TLB misses on them. Here they lie in huge pages, in the order in which they were
// made, and a freed block is the next to be used. The program has one thread.

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <new>
#include <sys/mman.h>

#ifndef __SANITIZE_ADDRESS__

namespace
{

constexpr size_t GRAIN = alignof(std::max_align_t);
constexpr size_t LARGEST_BLOCK = 8192;
/// Only addresses: a page costs memory once it is used.
constexpr size_t ARENA_BYTES = size_t{1} << (sizeof(void*) > 4 ? 35 : 28);

/// Before each block: its grains while it is in use, and otherwise the next free one of that size.
union BlockHead {
    size_t grains;
    BlockHead* next;
};

struct SmallHeap
{
    bool isMapped;
    char* start;
    char* unused;
    char* end;
    std::array<BlockHead*, LARGEST_BLOCK / GRAIN + 2> freed;
};

/// All zero before any constructor runs.
SmallHeap g_heap;

void
MapArena()
{
    g_heap.isMapped = true;
    void* arena = mmap(nullptr,
                       ARENA_BYTES,
                       PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
                       -1,
                       0);
    if (arena != MAP_FAILED)
    {
#ifdef MADV_HUGEPAGE
        madvise(arena, ARENA_BYTES, MADV_HUGEPAGE);
#endif
        g_heap.start = static_cast<char*>(arena);
        g_heap.unused = g_heap.start + GRAIN - sizeof(BlockHead);
        g_heap.end = g_heap.start + ARENA_BYTES;
    }
}

/// Null if the arena is full, or was refused.
void*
TakeBlock(size_t bytes)
{
    size_t grains = (bytes + sizeof(BlockHead) + GRAIN - 1) / GRAIN;
    BlockHead* head = g_heap.freed[grains];
    if (head)
    {
        g_heap.freed[grains] = head->next;
    }
    else
    {
        if (!g_heap.isMapped)
        {
            MapArena();
        }
        if (static_cast<size_t>(g_heap.end - g_heap.unused) <= grains * GRAIN)
        {
            return nullptr;
        }
        head = reinterpret_cast<BlockHead*>(g_heap.unused);
        g_heap.unused += grains * GRAIN;
    }
    head->grains = grains;
    return head + 1;
}

} // namespace

void*
operator new(size_t bytes)
{
    void* block = bytes <= LARGEST_BLOCK ? TakeBlock(bytes) : nullptr;
    block = block ? block : std::malloc(bytes > 0 ? bytes : 1);
    if (!block)
    {
        throw std::bad_alloc();
    }
    return block;
}

void
operator delete(void* block) noexcept
{
    auto address = reinterpret_cast<uintptr_t>(block);
    if (address < reinterpret_cast<uintptr_t>(g_heap.start) ||
        address >= reinterpret_cast<uintptr_t>(g_heap.end))
    {
        std::free(block);
        return;
    }
    BlockHead* head = static_cast<BlockHead*>(block) - 1;
    BlockHead*& freed = g_heap.freed[head->grains];
    head->next = freed;
    freed = head;
}

void
operator delete(void* block, size_t /* bytes */) noexcept
{
    operator delete(block);
}

#endif

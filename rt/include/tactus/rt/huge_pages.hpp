#pragma once

namespace tactus::rt {

/// Asks for huge pages under a heap of several megabytes, which may grow by one. With many robots
/// the loop would otherwise spend much of its work on translating addresses. Call it on the main
/// thread, before the loop starts. A kernel older than 6.1 declines, and that does no harm.
void gather_heap_in_huge_pages();

}  // namespace tactus::rt

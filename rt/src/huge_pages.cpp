#include <tactus/rt/huge_pages.hpp>

#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <fstream>
#include <memory>
#include <string>
#include <utility>

namespace tactus::rt {
namespace {

constexpr std::uintptr_t huge_page_bytes = 2 << 20;
constexpr int collapse = 25;  // MADV_COLLAPSE, which older headers lack

std::uintptr_t heap_end() { return reinterpret_cast<std::uintptr_t>(sbrk(0)); }

std::uintptr_t heap_begin() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    if (line.ends_with("[heap]")) return std::stoull(line, nullptr, 16);
  }
  return heap_end();
}

// The last filler is kept, or the heap would shrink again. The others are free for later use.
void grow_heap_to(std::uintptr_t end) {
  using Filler = std::array<char, 32 << 10>;  // too small to get a mapping of its own
  static std::unique_ptr<Filler> last;
  std::array<std::unique_ptr<Filler>, 2 * huge_page_bytes / sizeof(Filler)> fillers;
  for (auto& filler : fillers) {
    if (heap_end() < end) filler = std::exchange(last, std::make_unique<Filler>());
  }
}

}  // namespace

void gather_heap_in_huge_pages() {
  const std::uintptr_t begin = heap_begin();
  if (heap_end() - begin < 2 * huge_page_bytes) return;
  // Only whole huge pages can be had, and the loop's robots lie in the heap's newest part.
  const std::uintptr_t end = (heap_end() / huge_page_bytes + 1) * huge_page_bytes;
  grow_heap_to(end);
  syscall(SYS_madvise, begin, std::min(end, heap_end()) - begin, collapse);
}

}  // namespace tactus::rt

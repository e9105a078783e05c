#include <tactus/rt/huge_pages.hpp>

#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdint>
#include <vector>

namespace tactus::rt {
namespace {

TEST(HugePages, ALargeHeapIsFilledToAnEdgeAndKeepsItsContents) {
  const std::vector<int> pattern(4096, 7);
  const std::vector<std::vector<int>> blocks(400, pattern);
  const auto address = [](const void* place) { return reinterpret_cast<std::uintptr_t>(place); };
  constexpr std::uintptr_t huge_page = 2 << 20;
  const std::uintptr_t end = address(sbrk(0));
  const bool is_in_use =
      end - address(blocks.back().data()) < huge_page;  // a sanitizer has its own

  gather_heap_in_huge_pages();
  EXPECT_EQ(address(sbrk(0)) / huge_page > end / huge_page, is_in_use);
  EXPECT_LT(address(sbrk(0)) - end, 2 * huge_page);
  for (const std::vector<int>& block : blocks) ASSERT_EQ(block, pattern);
}

}  // namespace
}  // namespace tactus::rt

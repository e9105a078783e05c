#include <tactus/rt/huge_pages.hpp>

#include <gtest/gtest.h>
#include <unistd.h>

#include <vector>

namespace tactus::rt {
namespace {

TEST(HugePages, TheHeapKeepsItsContentsAndGrowsByLittle) {
  const std::vector<int> pattern(4096, 7);
  const std::vector<std::vector<int>> blocks(400, pattern);
  const auto* const end = static_cast<const char*>(sbrk(0));
  gather_heap_in_huge_pages();
  EXPECT_LT(static_cast<const char*>(sbrk(0)) - end, 3 << 20);
  for (const std::vector<int>& block : blocks) ASSERT_EQ(block, pattern);
}

}  // namespace
}  // namespace tactus::rt

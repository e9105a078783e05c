#include <tactus/rt/histogram.hpp>

#include <gtest/gtest.h>

#include <limits>

namespace tactus::rt {
namespace {

TEST(Histogram, IsExactForShortTimes) {
  Histogram histogram;
  for (int ns = 1; ns <= 100; ++ns) histogram.record(ns);
  const auto snapshot = histogram.snapshot();
  EXPECT_EQ(snapshot.count, 100U);
  EXPECT_EQ(snapshot.sum, 5050U);
  EXPECT_EQ(snapshot.quantile(0.5), 50U);
  EXPECT_EQ(snapshot.quantile(0.99), 99U);
}

TEST(Histogram, NeverUnderestimatesAndIsWithinItsPrecision) {
  for (std::int64_t ns = 100; ns < 1'000'000'000'000; ns += ns / 7) {
    Histogram histogram;
    histogram.record(ns, 2);
    histogram.record(2 * ns);
    const auto median = static_cast<std::int64_t>(histogram.snapshot().quantile(0.5));
    EXPECT_GE(median, ns);
    EXPECT_LE(median, ns + ns / 64);
  }
}

TEST(Histogram, TakesAnyValueAndCanBeCleared) {
  Histogram histogram;
  histogram.record(-5);
  histogram.record(std::numeric_limits<std::int64_t>::max());
  EXPECT_EQ(histogram.snapshot().quantile(0.5), 0U);
  EXPECT_EQ(histogram.snapshot().count, 2U);
  histogram.clear();
  EXPECT_EQ(histogram.snapshot().count, 0U);
  EXPECT_EQ(histogram.snapshot().quantile(0.99), 0U);
}

}  // namespace
}  // namespace tactus::rt

// The rings and exchanges, on one thread.
#include <tactus/rt/latest.hpp>
#include <tactus/rt/ring.hpp>
#include <tactus/rt/shared_array.hpp>

#include <gmock/gmock.h>

#include <array>

namespace tactus::rt {
namespace {

TEST(Ring, GivesNothingWhenEmpty) {
  Ring<int> ring(4);
  int item = 7;
  EXPECT_FALSE(ring.pop(item));
  EXPECT_EQ(item, 7);
  EXPECT_EQ(ring.room(), 4U);
}

TEST(Ring, RefusesWhenFullAndKeepsWhatItHas) {
  Ring<int> ring(2);
  EXPECT_TRUE(ring.push(1));
  EXPECT_TRUE(ring.push(2));
  EXPECT_FALSE(ring.push(3));
  int item = 0;
  EXPECT_TRUE(ring.pop(item));
  EXPECT_EQ(item, 1);
  EXPECT_TRUE(ring.push(3));
}

TEST(Ring, KeepsOrderAcrossManyWraps) {
  Ring<int> ring(3);
  ASSERT_TRUE(ring.push(0));
  for (int i = 1; i < 100; ++i) {
    ASSERT_TRUE(ring.push(i));
    ASSERT_TRUE(ring.consume_one([&](int item) { EXPECT_EQ(item, i - 1); }));
  }
}

TEST(FrameRing, LosesWholeFramesWhenFullAndCountsThem) {
  FrameRing ring(3, 2);
  std::array<FrameRing::Word, 3> frame{};
  for (FrameRing::Word lap = 0; lap < 10; ++lap) {
    EXPECT_FALSE(ring.pop(frame));
    for (const FrameRing::Word word : {1, 2, 3}) ring.push(std::array{lap, word, word});
    EXPECT_EQ(ring.waiting(), 2U);
    EXPECT_EQ(ring.lost(), lap + 1);
    for (const FrameRing::Word word : {1, 2}) {
      ASSERT_TRUE(ring.pop(frame));
      EXPECT_THAT(frame, testing::ElementsAre(lap, word, word));
    }
  }
}

TEST(Latest, GivesTheDefaultThenAlwaysTheNewest) {
  Latest<int> latest;
  EXPECT_EQ(latest.read(), 0);
  for (const int item : {1, 2, 3, 4}) latest.write(item);
  EXPECT_EQ(latest.read(), 4);
  EXPECT_EQ(latest.read(), 4);
  latest.write(5);
  EXPECT_EQ(latest.read(), 5);
}

TEST(SharedArray, HoldsNothingUntilWritten) {
  SharedArray array(2);
  EXPECT_FALSE(array.read());
  EXPECT_TRUE(array.try_write(std::array{1.0, 2.0}));
  EXPECT_THAT(*array.read(), testing::ElementsAre(1, 2));
}

}  // namespace
}  // namespace tactus::rt

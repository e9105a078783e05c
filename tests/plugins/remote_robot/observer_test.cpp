#include "observer.hpp"

#include <gtest/gtest.h>

namespace tactus::remote {
namespace {

using std::chrono::milliseconds;

class RemoteObserver : public testing::Test {
 protected:
  /// The remote's clock is far from ours.
  bool take(int taken_ms, int arrived_ms, std::vector<double> position = {0}) {
    return observer.take({.seqno = static_cast<std::uint64_t>(taken_ms),
                          .taken_s = 1e6 + taken_ms * 1e-3,
                          .arrived = Clock::time_point(milliseconds(arrived_ms)),
                          .flags = flag::ready,
                          .position = std::move(position)});
  }

  Observer observer{{Joint{"only"}}, Seconds(0.5)};
};

TEST_F(RemoteObserver, ALateStateKeepsItsAge) {
  ASSERT_TRUE(take(100, 105));
  ASSERT_TRUE(take(110, 315));
  EXPECT_NEAR(static_cast<double>(observer.measurement().measured_ns), 115e6, 5e6);
}

TEST_F(RemoteObserver, RepeatsAndStaleStatesAreNoNews) {
  ASSERT_TRUE(take(100, 105));
  EXPECT_FALSE(take(100, 115));
  EXPECT_FALSE(take(110, 900));
  EXPECT_TRUE(take(900, 905));
}

TEST_F(RemoteObserver, MotionShowsInPositionsAlone) {
  take(100, 100);
  EXPECT_FALSE(observer.state().moves);
  take(200, 200, {0.05});
  EXPECT_TRUE(observer.state().moves);
  EXPECT_NEAR(observer.measurement().velocity[0], 0.5, 1e-6);
  take(600, 600, {0.0505});
  EXPECT_FALSE(observer.state().moves);
}

TEST_F(RemoteObserver, AnotherNumberOfJointsEndsTheLink) {
  EXPECT_THROW(take(100, 100, {0, 0}), std::runtime_error);
}

}  // namespace
}  // namespace tactus::remote

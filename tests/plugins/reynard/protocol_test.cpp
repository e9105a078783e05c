#include "protocol.hpp"

#include <gtest/gtest.h>

namespace tactus::reynard {
namespace {

constexpr Joints pose{0.25, -0.1, pi / 2, 0, -pi / 4};
constexpr Joints pose_in_mm_and_degrees{250, -100, 90, 0, -45};

TEST(WireUnits, AreThoseInWhichTheWireAgreesWithTheGetters) {
  EXPECT_EQ(units_of(pose_in_mm_and_degrees, pose).value().length_m, 1e-3);
  EXPECT_EQ(units_of(pose, pose).value().length_m, 1);
  EXPECT_EQ(units_of({0, 0, 0, 0, 1e-6}, {0, 0, 0, 0, 1e-6 * degree}).value().angle_rad, degree);
}

TEST(WireUnits, AreUnknownAtZeroAndBetweenDifferentSteps) {
  EXPECT_FALSE(units_of({}, {}));
  EXPECT_FALSE(units_of({}, pose));
  EXPECT_FALSE(units_of({245, -100, 90, 0, -45}, pose));
}

TEST(TrueMotion, IsNoneAgainstALimitAndUntouchedAwayFromIt) {
  const State state = true_motion(
      {.position = {1.005, 0.5, -10 * degree, 1, 0}, .velocity = {0.1, -0.1, -1, 0.5, 0}});
  EXPECT_EQ(state.position, (Joints{1, 0.5, -10 * degree, 1, 0}));
  EXPECT_EQ(state.velocity, (Joints{0, -0.1, 0, 0.5, 0}));
}

TEST(TrueMotion, RefusesWhatIsNotFinite) {
  EXPECT_THROW(true_motion({.position = {0, 0, NAN, 0, 0}}), std::runtime_error);
  EXPECT_THROW(true_motion({.velocity = {unlimited, 0, 0, 0, 0}}), std::runtime_error);
}

TEST(EscapeHtml, LeavesNoMarkup) {
  EXPECT_EQ(escape_html("<b>café</b> &lt;"), "&lt;b&gt;café&lt;/b&gt; &amp;lt;");
}

}  // namespace
}  // namespace tactus::reynard

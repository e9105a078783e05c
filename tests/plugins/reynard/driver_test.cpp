#include "driver.hpp"

#include <gtest/gtest.h>

namespace tactus::reynard {
namespace {

using namespace std::chrono_literals;

class DriverTest : public testing::Test {
 protected:
  void follow(double forward_m_s, double wrist_rad_s = 0) {
    driver.follow({.velocity = {forward_m_s, 0, 0, 0, wrist_rad_s}, .issued_ns = ++issued_ns},
                  now += 25ms);
  }

  void answer_all() {
    for (auto& promise : std::exchange(unanswered, {})) promise.set_value(nullptr);
  }

  std::vector<Joints> sent;
  std::vector<std::promise<std::nullptr_t>> unanswered;
  Driver driver{[this](const Joints& velocity) {
                  sent.push_back(velocity);
                  return unanswered.emplace_back().get_future();
                },
                750ms};
  Driver::Clock::time_point now;
  std::int64_t issued_ns = 1;
};

TEST_F(DriverTest, AStopWaitsForNoAnswerAndHasTheLastWord) {
  for (int count = 1; count <= 10; ++count) follow(0.01 * count, 1);
  EXPECT_EQ(sent.size(), 4U);
  follow(0);
  ASSERT_EQ(sent.size(), 5U);
  EXPECT_EQ(sent.back(), at_rest);
  answer_all();
  follow(0);
  answer_all();
  follow(0);
  EXPECT_EQ(sent.size(), 6U);
  EXPECT_EQ(sent.back(), at_rest);
}

TEST_F(DriverTest, OnlyAnAnswerAcknowledgesTheStopOfARobotThatMoved) {
  follow(0.1);
  answer_all();
  follow(0);
  const std::int64_t stop_ns = issued_ns;
  driver.observe(false);
  follow(0);
  EXPECT_LT(driver.acknowledged_ns(), stop_ns);
  answer_all();
  follow(0);
  EXPECT_EQ(driver.acknowledged_ns(), stop_ns);
}

TEST_F(DriverTest, ARobotThatStandsAcknowledgesWithItsState) {
  follow(0);
  EXPECT_EQ(driver.acknowledged_ns(), 1);
  driver.observe(false);
  EXPECT_EQ(driver.acknowledged_ns(), issued_ns);
  EXPECT_TRUE(sent.empty());
}

TEST_F(DriverTest, ADriveThatIsNeverAnsweredEndsTheLink) {
  follow(0.1);
  now += 750ms;
  EXPECT_THROW(follow(0.1), std::runtime_error);
}

}  // namespace
}  // namespace tactus::reynard

// When each device is written, as the devices themselves see it on a manual clock.
#include <random>

#include "rig.hpp"

namespace tactus::core {
namespace {

class Writes : public testing::Test {
 protected:
  static constexpr std::int64_t period_ns = 1'000'000;

  struct TimedDevice {
    Writes* test = nullptr;
    std::int64_t longest_call_ns = 0;
    std::int64_t read_in_ns = 0;  // the cycle's time
    std::vector<std::int64_t> written_at_ns;

    void take_time() const {
      time_ns += std::uniform_int_distribution<std::int64_t>(0, longest_call_ns)(test->dice);
    }
  };

  /// Each device's read and write take a random time, up to its longest.
  void connect(const std::vector<std::int64_t>& longest_calls_ns) {
    robots.resize(longest_calls_ns.size(), {.description = test_arm()});
    cycle.emplace(robots, period_ns, []() noexcept { return time_ns += 20; });
    for (const std::int64_t longest_ns : longest_calls_ns) {
      TimedDevice& device = devices.emplace_back(TimedDevice{this, longest_ns});
      device.written_at_ns.reserve(10'000);
      cycle->add_robot({.period_ns = period_ns, .device_budget_ns = period_ns},
                       {&device, read, write}, shared.emplace_back());
    }
  }

  void run(int cycles, std::int64_t longest_hold_ns) {
    cycle->clear_statistics();
    for (TimedDevice& device : devices) device.written_at_ns.clear();
    for (; cycles > 0; --cycles) {
      time_ns = deadline_ns += period_ns;
      ASSERT_LE(cycle->run(time_ns, {deadline_ns, longest_hold_ns}), longest_hold_ns + 100);
      for (const TimedDevice& device : devices) {
        ASSERT_EQ(device.read_in_ns, deadline_ns);
        ASSERT_LT(device.written_at_ns.back(), deadline_ns + period_ns);
      }
    }
  }

  double felt_p99_ns(std::size_t device) const {
    const std::vector<std::int64_t>& times_ns = devices[device].written_at_ns;
    std::vector<std::int64_t> errors_ns;
    for (std::size_t i = 1; i < times_ns.size(); ++i)
      errors_ns.push_back(std::abs(times_ns[i] - times_ns[i - 1] - period_ns));
    std::ranges::sort(errors_ns);
    return static_cast<double>(errors_ns.at(errors_ns.size() * 99 / 100));
  }

  double reported_p99_ns() const {
    return static_cast<double>(cycle->period_error().snapshot().quantile(0.99));
  }

  static void read(void* self, tactus_feedback* feedback) {
    auto& device = *static_cast<TimedDevice*>(self);
    device.read_in_ns = feedback->now_ns;
    device.take_time();
  }

  static void write(void* self, const tactus_setpoint* /*setpoint*/) {
    auto& device = *static_cast<TimedDevice*>(self);
    device.written_at_ns.push_back(time_ns);
    device.take_time();
  }

  static inline std::int64_t time_ns = 0;
  std::int64_t deadline_ns = 0;
  std::mt19937 dice{1};
  std::vector<RobotInfo> robots;
  std::deque<SharedState> shared;
  std::deque<TimedDevice> devices;
  std::optional<Cycle> cycle;
};

TEST_F(Writes, EveryDeviceIsWrittenOnTheBeatInTheCycleOfItsRead) {
  connect({20'000, 100, 10'000, 100});
  run(2000, 200'000);
  run(5000, 200'000);
  for (std::size_t device = 0; device < devices.size(); ++device)
    EXPECT_LT(felt_p99_ns(device), 1000) << device;
  EXPECT_LT(reported_p99_ns(), 1000);
}

TEST_F(Writes, TheErrorReportedIsTheLastDevicesIfThatIsWorse) {
  connect({50'000, 0});
  run(2000, 0);
  EXPECT_GT(felt_p99_ns(1), 1.3 * felt_p99_ns(0));
  EXPECT_NEAR(reported_p99_ns(), felt_p99_ns(1), 0.03 * felt_p99_ns(1));
}

TEST_F(Writes, ADeviceIsNotChargedForTheHoldBeforeIt) {
  connect({40'000, 0});
  run(2000, 200'000);
  EXPECT_LT(cycle->device_statistics()[1].write.max_us, 0.1);
}

TEST(SpinningAdvice, NamesABudgetOnlyIfOneWouldDo) {
  EXPECT_THAT(spinning_advice(0.33, 0.3, 0.9), testing::EndsWith("cpu_budget_percent to 60"));
  EXPECT_THAT(spinning_advice(0.7, 0.3, 0.9), testing::EndsWith("cpu_budget_percent to 90"));
  EXPECT_THAT(spinning_advice(0.27, 0.3, 0.5), testing::EndsWith("cpu_budget_percent to 50"));
  EXPECT_THAT(spinning_advice(0.85, 0.3, 0.9), HasSubstr("lower loop.rate_hz"));
  EXPECT_THAT(spinning_advice(0.87, 0.9, 0.9), HasSubstr("its 90% of a core for spinning: lower"));
}

}  // namespace
}  // namespace tactus::core

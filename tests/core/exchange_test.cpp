// Both ends of an isolated robot's shared memory, in one process. CI also runs these under
// ThreadSanitizer and RealtimeSanitizer.
#include <tactus/rt/nonblocking.hpp>

#include <random>
#include <thread>

#include "core/isolation/device_end.hpp"
#include "core/isolation/engine_end.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

constexpr std::int64_t ms = 1'000'000;

class SignalHost final : public PluginHost {
 public:
  SignalHost() : PluginHost("robot", ms) {}

  void log(LogLevel /*level*/, std::string_view /*text*/) override {}
  void store_signal(std::size_t /*index*/, std::span<const double> values) noexcept override {
    std::ranges::copy(values, signal.begin());
  }
  void publish_parameter(std::size_t /*index*/, const Value& /*value*/) override {}
  void emit_event(std::size_t /*index*/, const Value& /*data*/) override {}
  void answer(std::uint64_t /*id*/, const Result& /*result*/) override {}
  const char* objection(std::uint64_t /*id*/) override { return nullptr; }

  std::array<double, 2> signal{};
};

/// Each number that it measures is the count of its reads.
struct CountingDevice {
  DeviceCalls calls() {
    return {this,
            [](void* self, Feedback* feedback) {
              auto& device = *static_cast<CountingDevice*>(self);
              ++device.reads;
              for (double* column : {feedback->position, feedback->velocity, feedback->effort})
                std::fill_n(column, feedback->joint_count, device.reads);
              feedback->hangs = device.hangs;
              if (device.status != Status::ok) report(*feedback, device.status, device.reason);
            },
            [](void* self, const Setpoint* setpoint) {
              auto& device = *static_cast<CountingDevice*>(self);
              device.drive = drive_of(*setpoint);
              device.reset_count = setpoint->reset_count;
              std::copy_n(setpoint->velocity, 3, device.velocity.begin());
            }};
  }

  double reads = 0;
  Status status = Status::ok;
  const char* reason = "the device says so";
  std::uint32_t hangs = 0;
  Drive drive = Drive::off;
  std::uint32_t reset_count = 0;
  std::array<double, 3> velocity{};
};

Description arm_with_a_signal() {
  Description arm = test_arm();
  arm.signals = {{"pair", "", "", 2}};
  return arm;
}

class Exchanging : public testing::Test {
 protected:
  Exchanging() { start_process(false); }

  void start_process(bool after_failure) {
    engine.prepare();
    process.emplace(memory, robot, device.calls(), ms, ++generation, after_failure);
    engine.connect(generation);
  }

  /// Like the supervisor, it drives only a robot that is online and well.
  Status loop_cycle(double speed = 1) noexcept TACTUS_NONBLOCKING {
    engine.read(*loop.prepare_read(now_ns));
    const auto status = static_cast<Status>(loop.feedback.status);
    const Drive unless_well = status == Status::offline ? Drive::off : Drive::stop;
    loop.velocity_command.fill(status == Status::ok ? speed : 0);
    Setpoint setpoint = loop.setpoint(status == Status::ok ? Drive::follow : unless_well, now_ns,
                                      now_ns + 250 * ms);
    setpoint.reset_count = reset_count;
    engine.write(setpoint);
    return status;
  }

  void device_cycle(std::int64_t at_ns) noexcept TACTUS_NONBLOCKING {
    process->receive();
    process->write(at_ns);
    process->read(at_ns);
  }

  void device_alone(int cycles) {
    for (; cycles > 0; --cycles) device_cycle(now_ns += ms);
  }

  Status both(int cycles) {
    Status status{};
    for (; cycles > 0; --cycles) {
      status = loop_cycle();
      device_alone(1);
    }
    return status;
  }

  std::string reason() const { return loop.feedback.reason; }

  Description robot = arm_with_a_signal();
  std::vector<Slot::Word> memory = std::vector<Slot::Word>(Exchange::words_for(robot));
  SignalHost host;
  StopFlag stops;
  EngineEnd engine{memory, robot, host, stops};
  CallBuffers loop{3};
  CountingDevice device;
  std::optional<DeviceEnd> process;
  std::uint64_t generation = 0;
  std::uint32_t reset_count = 0;
  std::int64_t now_ns = ms;
};

TEST_F(Exchanging, NumbersSignalsAndStopsPassBothWays) {
  EXPECT_EQ(both(1), Status::offline);
  EXPECT_EQ(reason(), TACTUS_CONNECTING);
  process->store_signal(0, std::array{4.0, 5.0});
  stops.raise(StopFlag::halt);
  EXPECT_EQ(both(3), Status::ok);
  EXPECT_EQ(loop.effort[2], 3);
  EXPECT_THAT(device.velocity, Each(1));
  EXPECT_THAT(host.signal, ElementsAre(4, 5));
  EXPECT_EQ(process->stops().epoch(), 1U);
}

TEST_F(Exchanging, ASetpointIsAcknowledgedOnlyOnceTheDeviceHasHadIt) {
  both(4);
  const std::int64_t last_given_ns = now_ns - ms;
  for (int cycle = 0; cycle < 10; ++cycle, now_ns += ms) loop_cycle();
  EXPECT_EQ(loop.feedback.acknowledged_ns, last_given_ns);
}

TEST_F(Exchanging, TroubleBetweenTwoOfTheLoopsCyclesStopsTheRobotAndIsSeen) {
  for (const Status trouble : {Status::offline, Status::fault, Status::estop}) {
    ASSERT_EQ(both(4), Status::ok);
    device.status = trouble;
    device_alone(1);
    device.status = Status::ok;
    device_alone(5);
    EXPECT_EQ(device.drive, trouble == Status::offline ? Drive::off : Drive::stop);
    EXPECT_THAT(device.velocity, Each(0));
    EXPECT_EQ(loop_cycle(), trouble);
    EXPECT_EQ(reason(), "the device says so");
  }
}

TEST_F(Exchanging, ASilentLoopStopsTheRobotAndMayNotDriveOn) {
  both(4);
  device_alone(249);
  EXPECT_EQ(device.drive, Drive::follow);
  device_alone(1);
  EXPECT_EQ(device.drive, Drive::stop);
  EXPECT_THAT(device.velocity, Each(0));

  both(1);
  EXPECT_THAT(device.velocity, Each(0));
  EXPECT_EQ(loop_cycle(), Status::offline);
  EXPECT_THAT(reason(), HasSubstr("the loop stalled"));
}

TEST_F(Exchanging, ALoopThatResumesAtRestFindsItsRobotOnline) {
  both(4);
  device_alone(300);
  loop_cycle(0);
  device_alone(1);
  EXPECT_EQ(device.drive, Drive::follow);
  EXPECT_EQ(loop_cycle(0), Status::ok);
}

TEST_F(Exchanging, ASilentProcessIsOfflineAndThenGivenUp) {
  both(4);
  const auto loop_alone = [&](int cycles) {
    while (--cycles > 0) loop_cycle();
    return loop_cycle();
  };
  EXPECT_EQ(loop_alone(251), Status::ok);
  EXPECT_EQ(loop_alone(1), Status::offline);
  loop_alone(749);
  EXPECT_EQ(engine.health(), EngineEnd::Health::sound);
  loop_alone(1);
  EXPECT_EQ(engine.health(), EngineEnd::Health::hung);
}

TEST_F(Exchanging, ANewProcessFirstStopsTheRobotAndFollowsNoOldSetpoint) {
  reset_count = 7;
  both(4);
  engine.disconnect("it crashed");
  start_process(true);
  process->read(now_ns);
  device_alone(1);  // the last set-point of the old process is still there
  EXPECT_EQ(device.drive, Drive::stop);
  EXPECT_EQ(device.reset_count, 0U);
  EXPECT_EQ(both(90), Status::offline);
  EXPECT_EQ(device.drive, Drive::stop);
  EXPECT_EQ(reason(), "it crashed");
  EXPECT_EQ(both(15), Status::ok);
}

TEST_F(Exchanging, AProcessThatLeavesStopsTheRobotWhateverTheLoopSays) {
  both(4);
  process->leave(now_ns);
  both(99);
  EXPECT_FALSE(process->has_left(now_ns));
  both(5);
  EXPECT_TRUE(process->has_left(now_ns));
  EXPECT_EQ(device.drive, Drive::stop);
}

TEST_F(Exchanging, AStuckThreadIsAFailureAndALostRobotIsNot) {
  device.status = Status::offline;
  both(5000);
  EXPECT_EQ(process->failure(), nullptr);
  device.hangs = 1;
  both(105);
  EXPECT_THAT(process->failure(), HasSubstr("hangs"));

  start_process(true);
  device.hangs = 0;
  device.reason = "the robot has stopped sending its state";  // an older BlockingDevice
  both(3900);
  EXPECT_EQ(process->failure(), nullptr);
  both(200);
  EXPECT_THAT(process->failure(), HasSubstr("seems to hang"));
}

TEST_F(Exchanging, ARobotCountsAsDrivenUntilItHasConfirmedThatItIsNot) {
  both(4);
  engine.disconnect("it crashed");
  loop_cycle();
  EXPECT_TRUE(engine.was_driven());

  robot.simulated = false;
  device.status = Status::offline;
  start_process(true);
  process->leave(now_ns);
  device_alone(1900);
  EXPECT_FALSE(process->has_left(now_ns));
  device.status = Status::ok;
  device_alone(1);
  EXPECT_TRUE(process->has_left(now_ns));
  EXPECT_FALSE(process->owes_stop());
}

TEST_F(Exchanging, NoChangeToTheMemoryEverReachesEitherSideAsANumber) {
  std::mt19937_64 random(1);
  int noticed = 0;
  for (int round = 0; round < 2000; ++round) {
    start_process(false);
    ASSERT_EQ(both(4), Status::ok) << "round " << round;
    process->store_signal(0, std::array{1.0, 1.0});
    loop_cycle();
    device_alone(1);
    process->store_signal(0, std::array{1.0, 1.0});
    for (auto count = 1 + random() % 4; count > 0; --count)
      memory[random() % memory.size()] ^= round % 2 == 0 ? random() : 1ULL << random() % 64;

    process->receive();
    ASSERT_EQ(process->setpoint().numbers[3], 1) << "round " << round;
    if (loop_cycle() == Status::ok) {
      ASSERT_THAT(std::span(loop.position).first(3), Each(DoubleNear(device.reads, 1)));
    }
    ASSERT_THAT(host.signal, Each(1));
    noticed += engine.health() == EngineEnd::Health::corrupt ? 1 : 0;
  }
  EXPECT_GT(noticed, 1000);
}

TEST_F(Exchanging, MemoryThatIsWipedOrFilledIsCorruptForGood) {
  for (const Slot::Word filling : {0ULL, ~0ULL}) {
    start_process(false);
    ASSERT_EQ(both(4), Status::ok);
    std::ranges::fill(memory, filling);
    device_alone(1);  // which writes a sound feedback over it
    EXPECT_EQ(both(5), Status::offline);
    EXPECT_THAT(reason(), HasSubstr("spoilt"));
    EXPECT_EQ(engine.health(), EngineEnd::Health::corrupt);
  }
}

TEST_F(Exchanging, OnTwoThreadsEveryValueArrivesWhole) {
  const std::jthread other([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      device_cycle(ms);
      process->store_signal(0, std::array{device.reads, device.reads});
      ASSERT_THAT(device.velocity, Each(device.velocity[0]));
    }
  });
  double last = 0;
  for (int changes = 0; changes < 200; std::this_thread::yield()) {
    if (loop_cycle(last) != Status::ok) continue;
    ASSERT_GE(loop.position[0], last);
    changes += std::exchange(last, loop.position[0]) != loop.position[0] ? 1 : 0;
    ASSERT_EQ(loop.effort[2], last);
    ASSERT_EQ(host.signal[0], host.signal[1]);
  }
  EXPECT_NE(engine.health(), EngineEnd::Health::corrupt);
}

}  // namespace
}  // namespace tactus::core

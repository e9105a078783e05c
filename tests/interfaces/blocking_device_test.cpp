#include <tactus/blocking_device.hpp>

#include <gtest/gtest.h>

#include <atomic>
#include <functional>

namespace tactus {
namespace {

using namespace std::chrono_literals;

const tactus_host quiet_host{
    sizeof(tactus_host), nullptr, "", "", 0, [](void*, std::uint32_t, const char*) {}};
const Description no_description;

/// The test plays the loop, and the robot at the far end of the link.
class Link : public testing::Test, public BlockingDevice {
 protected:
  Link() : BlockingDevice(Host(quiet_host, no_description), {1ms, 200ms, 200ms}) {}
  void SetUp() override { start(); }
  void TearDown() override { stop(); }

  Description describe() const override { return {}; }

  void connect() override {
    if (!reachable) throw std::runtime_error("no route");
    ++connections;
  }

  void exchange(const Target& target) override {
    if (!reachable) throw std::runtime_error("cable cut");
    drive = target.drive;
    velocity = target.velocity[0];
    ++exchanges;
    Measurement measurement{{7}};
    if (bumped.exchange(false)) measurement.report(Status::fault, "bumped");
    if (!mute) publish(measurement);
  }

  void stop_robot() override {
    velocity = 0;
    ++stops;
  }

  static std::int64_t now_ns() {
    return std::chrono::nanoseconds(Clock::now().time_since_epoch()).count();
  }

  Status cycle(std::chrono::nanoseconds life = 1h) {
    feedback.status = TACTUS_STATUS_OK;
    feedback.now_ns = now_ns();
    read(feedback);
    const double one = 1;
    write({sizeof(Setpoint), TACTUS_DRIVE_FOLLOW, now_ns(), now_ns() + life.count(), 0, 0, 1, &one,
           &one});
    return static_cast<Status>(feedback.status);
  }

  static void await(const std::function<bool()>& condition) {
    for (const auto deadline = Clock::now() + 30s; !condition(); std::this_thread::sleep_for(1ms)) {
      ASSERT_LT(Clock::now(), deadline);
    }
  }

  void get_moving() {
    await([&] { return cycle() == Status::ok && velocity == 1; });
  }

  std::array<double, 3> measured{};
  Feedback feedback{sizeof(Feedback), 0, 0, 1, 0, &measured[0], &measured[1], &measured[2]};
  std::atomic<bool> reachable{true};
  std::atomic<bool> mute{false};
  std::atomic<bool> bumped{false};
  std::atomic<Drive> drive{Drive::off};
  std::atomic<double> velocity{0};
  std::atomic<int> connections{0};
  std::atomic<int> exchanges{0};
  std::atomic<int> stops{0};
};

TEST_F(Link, CarriesSetpointsAndMeasurementsAndStopsTheRobotAtTheEnd) {
  get_moving();
  EXPECT_EQ(measured[0], 7);
  stop();
  EXPECT_EQ(velocity, 0);
}

TEST_F(Link, StopsTheRobotWhenTheLoopFallsSilent) {
  get_moving();
  await([&] { return cycle(0s) == Status::ok && drive == Drive::stop; });
  EXPECT_EQ(velocity, 0);
}

TEST_F(Link, ReportsAFaultThatHasPassedBetweenTwoCycles) {
  get_moving();
  bumped = true;
  const int before = exchanges;
  await([&] { return exchanges > before + 3; });
  await([&] { return cycle() == Status::fault; });
  EXPECT_STREQ(feedback.reason, "bumped");
  await([&] { return cycle() == Status::ok; });
}

TEST_F(Link, SaysWhyItIsDown) {
  get_moving();
  reachable = false;
  await([&] { return cycle() == Status::offline && std::string(feedback.reason) == "no route"; });
  EXPECT_GE(stops, 1);
}

TEST_F(Link, IsMadeAnewWhenTheRobotFallsSilent) {
  get_moving();
  const int before = connections;
  mute = true;
  await([&] { return connections > before; });
  EXPECT_EQ(cycle(), Status::offline);
  EXPECT_GE(stops, 1);
}

TEST_F(Link, NeverActsOnASetpointFromBeforeAnOutageThatTheLoopHasNotSeen) {
  get_moving();
  const int stops_before = stops;
  reachable = false;
  await([&] { return stops > stops_before; });
  const int exchanges_before = exchanges;
  reachable = true;
  await([&] { return exchanges > exchanges_before + 5; });
  EXPECT_EQ(drive, Drive::off);
  EXPECT_EQ(cycle(), Status::offline);
}

}  // namespace
}  // namespace tactus

// The simulation, driven as the engine drives a device, but with no clock.
#include "simulation.hpp"

#include <tactus/links.hpp>

#include <tactus/rt/thread_setup.hpp>

#include <gmock/gmock.h>

#include <cmath>
#include <thread>

#ifdef COUNTS_ALLOCATIONS
namespace {
thread_local int allocations = 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the C library's own names
extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);
void* malloc(std::size_t size) noexcept { return ++allocations, __libc_malloc(size); }
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
  return ++allocations, __libc_memalign(alignment, size);
}
}
// NOLINTEND(bugprone-reserved-identifier)
#endif

namespace tactus::physics {
namespace {

using testing::HasSubstr;

constexpr double period_s = 0.001;
constexpr const char* small_arm = "../../../config/small_arm.urdf";

struct Bench {
  explicit Bench(const ModelSettings& settings) : Bench(load_model(settings), Takes::both) {}

  Bench(Model model, Takes takes) : simulation(taking(takes, std::move(model))) {
    read();
    goal = position;
  }

  static Model taking(Takes takes, Model model) {
    for (Joint& joint : model.description.joints) joint.takes = takes;
    return model;
  }

  void read() {
    feedback.status = TACTUS_STATUS_OK;
    simulation.read(feedback);
  }

  void cycle(std::uint32_t drive, const double* torque = nullptr) {
    simulation.write({.struct_size = sizeof(Setpoint),
                      .drive = drive,
                      .position = goal.data(),
                      .velocity = speed.data(),
                      .effort = torque},
                     push);
    read();
  }

  void run(int cycles, std::uint32_t drive) {
    for (int i = 0; i < cycles; ++i) cycle(drive);
  }

  /// Follows one joint's steady acceleration, and gives the largest error of any.
  double accelerate(std::size_t joint, double acceleration, int cycles) {
    double worst = 0;
    for (int i = 0; i < cycles; ++i) {
      goal[joint] += (speed[joint] + acceleration * period_s / 2) * period_s;
      speed[joint] += acceleration * period_s;
      cycle(TACTUS_DRIVE_FOLLOW);
      worst = std::max(worst, distance_from(goal));
    }
    return worst;
  }

  /// A spring and damper about `goal`, with gravity from the description alone.
  void comply(int cycles, double stiffness, double damping) {
    for (int i = 0; i < cycles; ++i) {
      ByJoint torque{};
      tree.gravity_effort(position.data(), torque.data());
      for (std::size_t j = 0; j < robot.joints.size(); ++j) {
        torque[j] += stiffness * (goal[j] - position[j]) - damping * velocity[j];
      }
      cycle(TACTUS_DRIVE_FOLLOW, torque.data());
    }
  }

  double distance_from(const ByJoint& other) const {
    double most = 0;
    for (std::size_t i = 0; i < max_joints; ++i)
      most = std::max(most, std::abs(position[i] - other[i]));
    return most;
  }

  Simulation simulation;
  const Description& robot = simulation.model().description;
  LinkTree tree{robot};
  ByJoint position{}, velocity{}, effort{}, goal{}, speed{}, push{};
  Feedback feedback{
      .position = position.data(), .velocity = velocity.data(), .effort = effort.data()};
};

class EachModel : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Mujoco, EachModel,
                         testing::Values(small_arm, "gripper.urdf", "crane.xml"));

TEST_P(EachModel, DescribesThePosesAndWeightsThatItSimulates) {
  const Model model = load_model({GetParam()});
  const mjModel* physics = model.physics.get();
  const Owned<mjData> data = make_data(*physics);
  const ByJoint position{0.7, -0.4, 0.25, 1, -1, 2};
  model.place(position.data(), *data);
  mj_forward(physics, data.get());
  ByJoint simulated{};
  ByJoint described{};
  model.gather(data->qfrc_bias, simulated.data());
  LinkTree tree(model.description);
  tree.gravity_effort(position.data(), described.data());
  EXPECT_GT(std::abs(described[1]), 0.1);
  EXPECT_THAT(described, testing::Pointwise(testing::DoubleNear(1e-9), simulated));
}

TEST_P(EachModel, FloatsOnItsGravityEffort) {
  Bench bench({GetParam()});
  bench.comply(5000, 0, 0.2);
  EXPECT_LT(bench.distance_from(bench.goal), 1e-3);
}

TEST_P(EachModel, HoldsStillAndMeasuresItsWeightWhateverTheDrive) {
  Bench bench({GetParam()});
  ByJoint weight{};
  bench.tree.gravity_effort(bench.position.data(), weight.data());
  EXPECT_THAT(bench.effort, testing::Pointwise(testing::DoubleNear(1e-6), weight));
  for (const std::uint32_t drive : {TACTUS_DRIVE_OFF, TACTUS_DRIVE_FOLLOW, TACTUS_DRIVE_STOP}) {
    bench.run(500, drive);
    EXPECT_LT(bench.distance_from(bench.goal), 1e-5);
    EXPECT_THAT(bench.effort, testing::Pointwise(testing::DoubleNear(1e-2), weight));
  }
}

TEST_P(EachModel, FollowsEachKindOfSetpoint) {
  for (const Takes takes : {Takes::both, Takes::position, Takes::velocity}) {
    Bench bench(load_model({GetParam()}), takes);
    for (std::size_t joint = 0; joint < bench.robot.joints.size(); ++joint) {
      EXPECT_LT(bench.accelerate(joint, -3, 80), 2e-4);
      EXPECT_LT(bench.accelerate(joint, 3, 80), 2e-4);
    }
  }
}

TEST(Mujoco, FrictionHoldsAgainstALesserEffortAndCausesNoLag) {
  Bench bench({"rusty_wheel.urdf"});
  const ByJoint torque{1.5};
  for (int i = 0; i < 1000; ++i) bench.cycle(TACTUS_DRIVE_FOLLOW, torque.data());
  EXPECT_LT(bench.position[0], 1e-4);
  EXPECT_LT(bench.accelerate(0, 4, 250), 1e-3);
  bench.accelerate(0, 0, 500);
  EXPECT_NEAR(bench.effort[0], 2 + 0.5 * 1, 0.01);
}

TEST(Mujoco, APushDeflectsASpringByEffortOverStiffness) {
  Bench bench({small_arm});
  bench.push = {1, 2, -1.5, 0.5, 0.4, -0.3};
  bench.comply(4000, 20, 2);
  for (std::size_t i = 0; i < 6; ++i) EXPECT_NEAR(bench.position[i], bench.push[i] / 20, 1e-4);
}

TEST(Mujoco, AHeldJointGivesNoGroundToAPush) {
  for (const std::uint32_t drive : {TACTUS_DRIVE_OFF, TACTUS_DRIVE_FOLLOW}) {
    Bench bench({small_arm});
    bench.push = {20, 20, 10, 3, 3, 2};
    bench.run(2000, drive);
    EXPECT_LT(bench.distance_from(bench.goal), 1e-4);
    EXPECT_NEAR(bench.effort[0], -20, 0.1);
  }
}

TEST(Mujoco, AStopAtSpeedIsQuickerThanARampAndStaysPut) {
  Bench bench({small_arm});
  bench.accelerate(1, 5, 500);
  const ByJoint stopped = bench.position;
  bench.run(300, TACTUS_DRIVE_STOP);
  EXPECT_LT(bench.distance_from(stopped), 0.1);  // a ramp would take 0.625
  const ByJoint rest = bench.position;
  bench.run(1000, TACTUS_DRIVE_STOP);
  EXPECT_LT(bench.distance_from(rest), 1e-3);
}

TEST(Mujoco, EffortIsLimitedAndAFallCanBeBrakedAlongARamp) {
  Bench bench({small_arm});
  const ByJoint torque{1e9};
  for (int i = 0; i < 5; ++i) bench.cycle(TACTUS_DRIVE_FOLLOW, torque.data());
  EXPECT_EQ(bench.effort[0], 60);
  const ByJoint none{};
  for (int i = 0; i < 40; ++i) bench.cycle(TACTUS_DRIVE_FOLLOW, none.data());
  EXPECT_GT(bench.velocity[2], 0.5);

  bench.goal = bench.position;
  bench.speed = bench.velocity;
  for (int i = 0; i < 1000; ++i) {
    for (std::size_t j = 0; j < 6; ++j) {
      bench.speed[j] -= std::clamp(bench.speed[j], -5 * period_s, 5 * period_s);
      bench.goal[j] += bench.speed[j] * period_s;
    }
    bench.cycle(TACTUS_DRIVE_FOLLOW);
    ASSERT_LT(bench.distance_from(bench.goal), 1e-3);
  }
}

TEST(Mujoco, TheBrakeHoldsAnArmThatItsMotorCannot) {
  Bench bench({.path = small_arm, .options = {.overrides = {{.joint = "joint_3", .effort = 1}}}});
  EXPECT_THAT(bench.simulation.model().warnings, testing::Contains(HasSubstr("gravity alone")));
  bench.run(1000, TACTUS_DRIVE_OFF);
  EXPECT_LT(bench.distance_from(bench.goal), 1e-5);
  bench.run(1000, TACTUS_DRIVE_FOLLOW);
  EXPECT_GT(bench.position[2], 0.5);
}

TEST(Mujoco, AWeakMotorLowersTheAssumedAccelerationToWhatItCanFollow) {
  Bench bench({.path = small_arm, .options = {.overrides = {{.joint = "joint_1", .effort = 1}}}});
  const double acceleration = bench.robot.joints[0].acceleration;
  EXPECT_LT(acceleration, 2);
  EXPECT_LT(bench.accelerate(0, acceleration, 500), 1e-3);
}

TEST(Mujoco, AnMjcfGivesItsRobotButNotItsScene) {
  const Model model = load_model({"crane.xml"});
  const auto joint = [](const char* name, double effort, double home) {
    return AllOf(testing::Field(&Joint::name, name), testing::Field(&Joint::effort, effort),
                 testing::Field(&Joint::home, home));
  };
  EXPECT_THAT(model.description.joints, ElementsAre(joint("slew", 40, 0.5), joint("luff", 70, -0.2),
                                                    joint("reach", 50, 0.2)));
  EXPECT_DOUBLE_EQ(model.description.joints[0].upper, pi / 2);
  EXPECT_EQ(model.description.chains.at(0).name, "hook_tcp");
  EXPECT_FALSE(index_of(model.description.links, "crate"));
}

TEST(Mujoco, InstabilityIsAFaultFromWhichItRecovers) {
  Bench bench({small_arm});
  bench.push[5] = 1e15;
  bench.cycle(TACTUS_DRIVE_FOLLOW);
  EXPECT_EQ(bench.feedback.status, TACTUS_STATUS_FAULT);
  EXPECT_THAT(bench.feedback.reason, HasSubstr("it became unstable"));
  bench.push[5] = 0;
  bench.run(100, TACTUS_DRIVE_STOP);
  EXPECT_EQ(bench.feedback.status, TACTUS_STATUS_OK);
  EXPECT_LT(bench.distance_from(bench.goal), 1e-5);
}

TEST(Mujoco, AFatalErrorEndsOnlyTheAttempt) {
  Guard::install();
  Guard guard;
  EXPECT_FALSE(guard.attempt([] { mju_error("no way on\nmore detail"); }));
  EXPECT_STREQ(guard.error(), "no way on");
  EXPECT_TRUE(guard.attempt([] { mju_warning("this passes"); }));
}

TEST(Mujoco, RunningOutOfMemoryIsAFault) {
  Bench bench({"heap.xml"});
  for (int i = 0; i < 500 && bench.feedback.status == TACTUS_STATUS_OK; ++i)
    bench.run(1, TACTUS_DRIVE_OFF);
  EXPECT_EQ(bench.feedback.status, TACTUS_STATUS_FAULT);
  EXPECT_THAT(bench.feedback.reason, HasSubstr("memory"));
  bench.run(100, TACTUS_DRIVE_STOP);
  EXPECT_LT(bench.distance_from(bench.goal), 1e-5);
}

#ifdef COUNTS_ALLOCATIONS
TEST(Mujoco, NeitherContactsNorFailuresAllocateOrPrint) {
  Bench arm({small_arm, "../../../config/small_arm_scene.xml", true});
  Bench heap({"heap.xml"});
  ASSERT_GT(allocations, 0);
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  std::thread([&] {
    rt::allocate_thread_locals();
    const int before = allocations;
    arm.accelerate(0, 2, 1300);
    const double stopped_at = arm.position[0];
    const ByJoint none{};
    for (int i = 0; i < 1000; ++i) arm.cycle(TACTUS_DRIVE_FOLLOW, none.data());
    arm.push[0] = 1e15;
    arm.run(2, TACTUS_DRIVE_FOLLOW);
    heap.run(300, TACTUS_DRIVE_OFF);
    EXPECT_EQ(allocations, before);
    EXPECT_LT(stopped_at, 1.4) << "the post is in the way";
  }).join();
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
}
#endif

}  // namespace
}  // namespace tactus::physics

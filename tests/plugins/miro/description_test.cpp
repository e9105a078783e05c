#include "description.hpp"

#include <gtest/gtest.h>
#include <Eigen/Geometry>

namespace tactus::miro {
namespace {

Eigen::Vector3d to_eigen(const Vector& vector) { return {vector.x, vector.y, vector.z}; }

Eigen::Vector3d nose_tip_mm(const NeckAngles& angles_deg) {
  const Chain head = describe_miro().chains.at(0);
  Eigen::Vector3d point = to_eigen(head.offsets.back());
  for (std::size_t i = head.joints.size(); i-- > 0;) {
    const double angle_rad =
        angles_deg.at(head.joints[i] - first_neck_joint) * support::radians_per_degree;
    point =
        to_eigen(head.offsets[i]) + Eigen::AngleAxisd(angle_rad, to_eigen(head.axes[i])) * point;
  }
  return point * 1000;
}

TEST(MiroHead, PutsTheNoseTipAtTheCheckValues) {
  const std::array<std::pair<NeckAngles, Eigen::Vector3d>, 3> checks{
      {{{17, 0, -12}, {123.5, 0, 223.2}},
       {{65, 0, 8}, {163.5, 0, 58.0}},
       {{40, 60, 0}, {123.0, 86.1, 171.1}}}};
  for (const auto& [angles_deg, expected_mm] : checks) {
    EXPECT_LT((nose_tip_mm(angles_deg) - expected_mm).norm(), 0.1) << "lift " << angles_deg[0];
  }
}

TEST(MiroJoints, HaveTheVendorsRanges) {
  const std::vector<Joint> joints = describe_miro().joints;
  ASSERT_EQ(joints.size(), 5);
  EXPECT_EQ(joints[0].name, "forward");
  EXPECT_DOUBLE_EQ(joints[0].velocity, 0.4);
  EXPECT_EQ(joints[1].name, "turn");
  EXPECT_NEAR(joints[1].velocity, 4.88, 0.005);
  const std::array<std::tuple<std::string, double, double>, 3> neck{
      {{"lift", 0.2967, 1.1345}, {"yaw", -1.0472, 1.0472}, {"pitch", -0.2618, 0.1396}}};
  for (std::size_t i = 0; i < neck.size(); ++i) {
    const auto& [name, lower, upper] = neck[i];
    EXPECT_EQ(joints[2 + i].name, name);
    EXPECT_NEAR(joints[2 + i].lower, lower, 1e-4);
    EXPECT_NEAR(joints[2 + i].upper, upper, 1e-4);
  }
}

TEST(MiroJoints, ShareTheSpeedOfEachWheel) {
  const std::vector<SharedLimit> wheels = describe_miro().shared_limits;
  ASSERT_EQ(wheels.size(), 2);
  EXPECT_EQ(wheels[0].weights, (std::vector<double>{1, -0.082, 0, 0, 0}));
  EXPECT_EQ(wheels[1].weights, (std::vector<double>{1, 0.082, 0, 0, 0}));
  for (const SharedLimit& wheel : wheels) EXPECT_EQ(wheel.velocity, 0.4);
}

TEST(MiroSignals, EachWritableOneHasStorageOfItsLength) {
  Appearance appearance;
  std::size_t total = 0;
  for (const Signal& signal : describe_miro().signals) {
    if (!signal.writable) continue;
    EXPECT_EQ(signal_in(appearance, signal.name).size(), signal.length) << signal.name;
    total += signal.length;
  }
  EXPECT_EQ(total, sizeof appearance / sizeof(double));
}

TEST(MiroSounds, EachBankHasItsOwnRange) {
  const auto sound = [](const char* bank, int index) {
    return pulse_for("play_sound", Value::record({{"bank", bank}, {"index", index}}));
  };
  EXPECT_EQ(sound("P1", 30).sound_p1, 30);
  EXPECT_EQ(sound("P2", 23).sound_p2, 23);
  EXPECT_THROW(sound("P2", 24), std::invalid_argument);
}

}  // namespace
}  // namespace tactus::miro

#include "sim/model.hpp"

#include <gtest/gtest.h>

namespace tactus::reynard {
namespace {

TEST(Model, TheShortestDriveMovesOneWholeStepAtAClampedSpeed) {
  Model model;
  model.drive(Model::base, {5, -0.02}, 0.001, 0);
  model.step(0.05);
  model.step(0.10);
  EXPECT_DOUBLE_EQ(model.position()[0], 0.005);
  EXPECT_DOUBLE_EQ(model.position()[1], -0.001);
}

TEST(Model, BaseAndArmTimeOutSeparatelyAndZeroMeansNever) {
  Model model;
  model.drive(Model::base, {0.1, 0}, 1, 0);
  model.drive(Model::arm, {0, 1, 0}, 0, 0);
  model.step(1000);
  EXPECT_EQ(model.velocity(), (Joints{0, 0, 0, 1, 0}));
}

TEST(Model, KeepsReportingItsCommandAgainstALimit) {
  Model model;
  model.drive(Model::arm, {-1, 0, 0}, -1, 0);
  for (int i = 0; i < 10; ++i) model.step(i * Model::step_s);
  EXPECT_EQ(model.position()[2], -10 * degree);
  EXPECT_EQ(model.velocity()[2], -1);
}

TEST(Model, AJumpIsClampedAndEndsTheDriveOfItsPartAlone) {
  Model model;
  model.drive(Model::base, {0.1, 0}, -1, 0);
  model.drive(Model::arm, {1, 1, 1}, -1, 0);
  model.jump(Model::arm, {1, 9, 0});
  EXPECT_EQ(model.position(), (Joints{0, 0, 1, 140 * degree, 0}));
  EXPECT_EQ(model.velocity(), (Joints{0.1, 0, 0, 0, 0}));
}

}  // namespace
}  // namespace tactus::reynard

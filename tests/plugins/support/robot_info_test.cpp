#include <tactus/support/robot_info.hpp>

#include <tactus/text_file.hpp>

#include <gmock/gmock.h>

#include <cmath>
#include <random>

namespace tactus::support {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;

std::string example() { return read_text_file("../../../config/scara.yml"); }

std::string example_with(const std::string& old_text, const std::string& new_text) {
  std::string text = example();
  return text.replace(text.find(old_text), old_text.size(), new_text);
}

Description robot_of(const std::string& text) {
  return parse_robot_info(text, "a.yml").description;
}

std::string error_of(const std::string& text) {
  try {
    robot_of(text);
    return "no error";
  } catch (const std::runtime_error& error) {
    return error.what();
  }
}

std::string repeated(const std::string& text, int times) {
  std::string all;
  while (times-- > 0) all += text;
  return all;
}

TEST(ModelFile, ReadsTheExample) {
  const auto [robot, warnings] = parse_robot_info(example(), "a.yml");
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_EQ(robot.model, "Example SCARA");
  EXPECT_EQ(robot.serial_number, "0042");
  ASSERT_EQ(robot.joints.size(), 4U);
  const Joint& shoulder = robot.joints[0];
  EXPECT_EQ(shoulder.name, "shoulder");
  EXPECT_THAT((std::array{shoulder.lower, shoulder.upper, shoulder.velocity, shoulder.acceleration,
                          shoulder.effort, shoulder.reduced_velocity}),
              ElementsAre(-2.4, 2.4, 3.5, 12, 60, 0.5));
  EXPECT_EQ(shoulder.reduced_acceleration, 0) << "the engine chooses a missing reduced limit";
  EXPECT_EQ(robot.joints[1].home, 0.5);
  EXPECT_EQ(robot.joints[2].type, JointType::prismatic);
  EXPECT_EQ(robot.joints[3].upper, unlimited);

  const Chain& chain = robot.chains.at(0);
  EXPECT_THAT(chain.joints, ElementsAre(0, 1, 2, 3));
  EXPECT_EQ(chain.axes.at(2).z, -1);
  EXPECT_EQ(chain.offsets.at(4).z, -0.02);
  EXPECT_EQ(chain.flange.orientation.x, 1);
}

TEST(ModelFile, TakesOtherSpellingsOfANumber) {
  for (const std::string spelling : {"+3.5", "35e-1", "3.50", "'3.5'", "!!float 3.5", ".35E+1"}) {
    EXPECT_EQ(robot_of(example_with("3.5", spelling)).joints[0].velocity, 3.5) << spelling;
  }
  EXPECT_EQ(robot_of(example_with("[0, 1,", "[0, 1.0,")).chains[0].joints[1], 1U);
  EXPECT_EQ(robot_of(example_with("-2.4", "-.inf")).joints[0].lower, -unlimited);
}

TEST(ModelFile, TakesAnIdentifierWithAUuid) {
  const std::string text = example_with("Example SCARA", "{name: Bras, uuid: 0123-4567}");
  EXPECT_EQ(robot_of(text).model, "Bras");
}

TEST(ModelFile, NormalisesARoundedAxis) {
  const std::string text = example_with("{x: 0, y: 0, z: 1}", "{x: 0.707, y: 0, z: 0.707}");
  EXPECT_DOUBLE_EQ(robot_of(text).chains[0].axes[0].x, std::sqrt(0.5));
}

TEST(ModelFile, AMissingFlangePoseIsNoRotation) {
  const std::string text = example().substr(0, example().find("    flange_pose"));
  EXPECT_EQ(robot_of(text).chains[0].flange.orientation.w, 1);
}

TEST(ModelFile, AnAllZeroQuaternionIsNoRotation) {
  EXPECT_EQ(robot_of(example_with("w: 0, x: 1", "w: 0, x: 0")).chains[0].flange.orientation.w, 1);
}

TEST(ModelFile, AJointWithoutATypeIsRevolute) {
  const Joint quill = robot_of(example_with("joint_type: prismatic", "")).joints[2];
  EXPECT_EQ(quill.type, JointType::revolute);
  EXPECT_EQ(quill.upper, 0.18);
}

TEST(ModelFile, AMissingAccelerationGetsADefaultAndAWarning) {
  for (const auto& [instead, expected] :
       {std::pair{"", 7.0}, {"acceleration: 0", 7.0}, {"reduced_acceleration: 9", 9.0}}) {
    const ModelFile info = parse_robot_info(example_with("acceleration: 12", instead), "a.yml");
    EXPECT_EQ(info.description.joints[0].acceleration, expected) << instead;
    EXPECT_THAT(info.warnings,
                ElementsAre(StartsWith("a.yml:13: joint_info[0].joint_limits: no 'acceleration'")));
  }
}

TEST(ModelFile, ReadsNamesInertiasAndTheOrigin) {
  const std::string origin = R"(  device_origin_pose:
    pose: {orientation: {w: 0, x: 0, y: 0, z: 1}, position: {x: 1.5, y: 0, z: 0}}
robot_type)";
  const auto [robot, warnings] = parse_robot_info(example_with("robot_type", origin) + R"(
    link_inertias:
    - {m: 2, com: {x: 0, y: 0, z: 0.1}, ixx: 1, ixy: -2, ixz: 3, iyy: 4, iyz: 5, izz: 6}
    - {m: 3})",
                                                  "a.yml");
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_EQ(robot.device_name, "scara");
  EXPECT_EQ(robot.origin.position.x, 1.5);
  EXPECT_EQ(robot.origin.orientation.z, 1);
  const Chain& chain = robot.chains.at(0);
  EXPECT_EQ(chain.flange_name, "tool0");
  EXPECT_THAT(chain.link_names, ElementsAre("column", "upper_arm", "forearm", "quill", "hand"));
  const Inertia& first = chain.inertias.at(0);
  EXPECT_THAT((std::array{first.mass_kg, first.centre.z, first.ixx, first.ixy, first.ixz, first.iyy,
                          first.iyz, first.izz}),
              ElementsAre(2, 0.1, 1, -2, 3, 4, 5, 6));
  EXPECT_EQ(chain.inertias.at(1).mass_kg, 3);
}

TEST(ModelFile, AMistakeInWhatOnlyDescribesTheRobotIsAWarning) {
  const auto [robot, warnings] =
      parse_robot_info(example() + "    link_inertias: [{m: 1}, {m: -1}]", "a.yml");
  EXPECT_THAT(robot.chains[0].inertias, IsEmpty());
  EXPECT_THAT(warnings, ElementsAre("a.yml:64: chains[0].link_inertias[1].m: found '-1', expected "
                                    "a number from 0 to 1e9; ignored 'link_inertias'"));
}

TEST(ModelFile, FollowsAliasesAndMergeKeysIntoTwoChains) {
  const Description robot = robot_of(R"(
joint_info:
- &left
  joint_identifier: left
  joint_type: revolute
  joint_limits: &limits {lower: -1, upper: 1, velocity: 2, acceleration: 3}
- joint_identifier: right
  <<: *left
  joint_limits: {<<: [*limits], upper: 0.5}
chains:
- &chain {joint_numbers: [0], H: [&z {x: 0, y: 0, z: 1}], P: [*z, *z]}
- {<<: *chain, joint_numbers: [1]}
---
)");
  EXPECT_EQ(robot.joints.at(1).name, "right");
  EXPECT_EQ(robot.joints[1].lower, -1);
  EXPECT_EQ(robot.joints[1].upper, 0.5);
  EXPECT_EQ(robot.chains.at(1).name, "chain_1");
  EXPECT_THAT(robot.chains[1].joints, ElementsAre(1));
}

TEST(ModelFile, WarnsOfAnUnknownKey) {
  const ModelFile info =
      parse_robot_info(example_with("reduced_velocity", "reduced_speed"), "a.yml");
  EXPECT_THAT(info.warnings,
              ElementsAre(StartsWith("a.yml:18: joint_info[0].joint_limits: ignored the unknown "
                                     "key 'reduced_speed'")));
}

TEST(ModelFile, AnErrorGivesFileLineKeyValueAndWhatWasExpected) {
  EXPECT_EQ(error_of(example_with("3.5", "3,5")),
            "a.yml:16: joint_info[0].joint_limits.velocity: found '3,5', expected a positive "
            "number, up to 1e9, with a decimal point, and no commas");
}

TEST(ModelFile, NamesTheLineAndTheCauseOfEachMistake) {
  struct Mistake {
    const char *right, *wrong;
    int line;
    const char* cause;
  };
  for (const auto& [right, wrong, line, cause] : std::initializer_list<Mistake>{
           {"x: 0.25, y: 0,", "x: 0,25, y: 0,25,", 53, "decimal point"},
           {"x: 0.25", "x:0.25", 53, "space after the colon"},
           {"velocity: 3.5", "Velocity: 3.5", 16, "expected 'velocity': letter case"},
           {"H:", "h:", 45, "expected 'H'"},
           {"velocity: 3.5", "velocty: 3.5", 13, "'velocty'"},
           {"3.5", "", 16, "found nothing"},
           {"3.5", "0", 16, "positive"},
           {"3.5", ".nan", 16, "positive"},
           {"3.5", "nan", 16, "positive"},
           {"3.5", ".inf", 16, "positive"},
           {"3.5", "3.5 rad/s", 16, "'3.5 rad/s'"},
           {"-2.4", "\u22122.4", 14, "'-' for minus"},
           {"upper: 2.4", "upper: -2.4", 15, "above 'lower'"},
           {"upper: 2.4", "lower: 2.4", 15, "already given on line 14"},
           {"upper: 2.4", "lower:", 15, "already given on line 14"},
           {"reduced_velocity: 0.5", "reduced_velocity: 4", 18, "from 0 to 'velocity'"},
           {"elbow", "shoulder", 20, "no other joint"},
           {"type: revolute", "type: Revolute", 12, "one of revolute, prismatic"},
           {"type: revolute", "type: revolute\n    default_units: degree", 13, "one of radian"},
           {"2, 3]", "2, 4]", 43, "from 0 to 3"},
           {"2, 3]", "2, 2]", 43, "not yet in this list"},
           {"2, 3]", "2.5, 3]", 43, "whole number"},
           {"2, 3]", "2]", 45, "found a list of 4, expected a list of 3 axes"},
           {"z: -1}", "z: -2}", 48, "length 1, not 2"},
           {"{x: 0, y: 0, z: -1}", "[0, 0, -1]", 48, "expected a map"},
           {"w: 0, x: 1", "w: 0, x: 0.5", 59, "quaternion of length 1"},
           {"Example SCARA", R"("C:\robots\scara")", 5, "single quotes"},
           {"Example SCARA", R"("C:\new")", 5, "single quotes"},
           {"      upper: 2.4", "\tupper: 2.4", 15, "spaces, not tabs"},
           {"      home", "\u00A0     home", 25, "no-break space"},
           {"home: ", "home:\u00A0", 25, "no-break space"},
           {"# A made-up", "```yaml\n#", 1, "Markdown fences"},
           {"chains:", "\4chains:", 41, "control character"},
           {"chains:", "---\nchains:", 42, "second YAML document"},
           {"robot_type: serial", "robot_type: &me [*me]", 7, "alias is inside"},
       }) {
    const std::string error = error_of(example_with(right, wrong));
    EXPECT_THAT(error, StartsWith("a.yml:" + std::to_string(line) + ": ")) << wrong;
    EXPECT_THAT(error, HasSubstr(cause)) << wrong;
  }
  EXPECT_THAT(error_of(""),
              HasSubstr("found nothing, expected a map with keys such as 'joint_info'"));
}

TEST(ModelFile, RefusesWhatIsPastItsLimits) {
  EXPECT_THAT(error_of(example() + std::string(1 << 20, '\n')), HasSubstr("limit of 1 MiB"));
  EXPECT_THAT(error_of(repeated("[", 5000) + repeated("]", 5000)), HasSubstr("limit of 32 levels"));
  EXPECT_THAT(error_of("joint_info:\n" + repeated("- a\n", 65)), HasSubstr("1 to 64 joints"));
  EXPECT_THAT(error_of(example_with("elbow", repeated("e", 65))), HasSubstr("at most 64 bytes"));

  const auto aliases = [](int levels, int width) {
    std::string text = "- &a0 x\n";
    for (int i = 0; i < levels; ++i) {
      text += "- &a" + std::to_string(i + 1) + " [" +
              repeated("*a" + std::to_string(i) + " , ", width) + "]\n";
    }
    return text;
  };
  EXPECT_THAT(error_of(aliases(20, 10)), HasSubstr("limit of 100000 keys and values"));
  EXPECT_THAT(error_of(aliases(40, 1)), HasSubstr("limit of 32 levels"));
}

TEST(ModelFile, ADamagedFileGivesASoundRobotOrAnErrorWithALine) {
  constexpr std::string_view syntax = "{}[]:,-&*!|>'\"#%?\\\t\n 019.e";
  std::mt19937 random(1);
  for (int trial = 0; trial < 500; ++trial) {
    std::string text = example();
    for (int i = 0; i < 2; ++i) text[random() % text.size()] = syntax[random() % syntax.size()];
    try {
      for (const Joint& joint : robot_of(text).joints) {
        EXPECT_TRUE(joint.lower < joint.upper && joint.velocity > 0 && joint.acceleration > 0)
            << text;
      }
    } catch (const std::runtime_error& error) {
      EXPECT_THAT(error.what(), testing::ContainsRegex("^a.yml:[0-9]+: ")) << text;
    }
  }
}

}  // namespace
}  // namespace tactus::support

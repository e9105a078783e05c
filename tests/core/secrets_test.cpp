// What is flagged secret reaches the device, and never the journal or the log.
#include "core/text/secrets.hpp"

#include "core/text/log.hpp"
#include "core/text/text.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

using testing::AllOf;
using testing::Not;

Description arm_with_secrets() {
  Description arm = test_arm();
  const Field user = Field::text("user", "");
  const Field password = Field::text("password", "").secret();
  arm.parameters = {Field::integer("pin", "").secret().defaults_to(0),
                    Field::records("accounts", "", {user, password})};
  arm.actions = {{"log_in", "", {user, password}}};
  arm.events = {{"paired", "", {user, Field::text("token", "").secret()}}};
  return arm;
}

class Secrets : public testing::Test, public Rig {
 protected:
  Secrets() : Rig(arm_with_secrets()) {}

  std::string journal() {
    step(2);
    std::string text;
    for (const Notice& notice : notices) text += to_toml(notice.data, std::string::npos);
    return text;
  }

  static Value account(const char* key, const char* password) {
    return Value::record({{"user", "ada"}, {key, password}});
  }
};

TEST_F(Secrets, AnArgumentIsHiddenEvenWhereTheDeviceQuotesIt) {
  const Future result = submit(command::RunAction{"log_in", account("password", "hunter2")});
  step();
  EXPECT_EQ(plant.requests.at(0).value()["password"], "hunter2");
  set_log_level(LogLevel::info);
  testing::internal::CaptureStderr();
  plant.host->log(LogLevel::error, "hunter2 is wrong");
  EXPECT_THAT(testing::internal::GetCapturedStderr(), HasSubstr("robot: (hidden) is wrong"));

  plant.requests[0].fail("hunter2 is wrong");
  EXPECT_EQ(await(result).reason, "(hidden) is wrong");
  EXPECT_THAT(journal(), AllOf(HasSubstr("ada"), HasSubstr("is wrong"), Not(HasSubstr("hunter2"))));
}

TEST_F(Secrets, ParametersAndEventsAreHidden) {
  submit(command::SetParameter{"pin", 987654});
  submit(command::SetParameter{"accounts", Value::list({account("password", "p#1")})});
  step();
  for (Request& request : plant.requests) request.done();
  plant.host->emit_event("paired", account("token", "t#2"));
  EXPECT_EQ(engine().parameter(0, 0), 987654);
  EXPECT_THAT(journal(), AllOf(HasSubstr("ada"), Not(HasSubstr("987654")), Not(HasSubstr("#"))));
}

TEST_F(Secrets, SoIsOneInACommandThatIsRefused) {
  for (const Command& wrong :
       std::vector<Command>{command::RunAction{"log_in", account("pasword", "#1")},
                            command::RunAction{"login", account("password", "#2")},
                            command::RunAction{"log_in", Value::list({"ada", "#3"})},
                            command::SetParameter{"pim", "#4"}, command::SetParameter{"pin", "#5"},
                            command::SetParameter{"accounts", account("password", "#6")}}) {
    EXPECT_THAT(call(wrong), is_refused(Cause::invalid_argument));
  }
  EXPECT_THAT(journal(), AllOf(HasSubstr("refused"), Not(HasSubstr("#"))));
}

TEST(KnownSecrets, OneThatAControllerQuotesIsHidden) {
  remember_secret("licence", "plugh42");
  Rig rig(test_arm(), "[controllers.law]\nplugin = 'law'\nrobot = 'robot'\n",
          {.update = [](ControlStep& step) { give_up(step, "plugh42 has expired"); }});
  rig.call(command::StartController{"law"});
  rig.step(10);
  EXPECT_THAT(rig.problems(), HasSubstr("gave up: (hidden) has expired"));
}

TEST(KnownSecrets, ThoseThatOverlapAreHiddenWhole) {
  remember_secret("overlapping", Value::list({"qwerty", "ertyuio", "io"}));
  EXPECT_EQ(without_known_secrets("<qwertyuio> io qwerty"), "<(hidden)> io (hidden)");
}

TEST(KnownSecrets, SoAreOneThatWasCutShortAndANumber) {
  remember_secret("cut", Value::list({"zxcvbnm", 135791}));
  EXPECT_EQ(without_known_secrets("zxcv, or zxcvb"), "zxcv, or (hidden)");
  EXPECT_EQ(without_known_secrets_in(Value::list({135791, 13})), Value::list({"(hidden)", 13}));
}

}  // namespace
}  // namespace tactus::core

#include "api.hpp"

#include <gmock/gmock.h>

#include <chrono>
#include <string>
#include <vector>

#include "fake_engine.hpp"

namespace tactus::web {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

class WebApi : public testing::Test {
 protected:
  void call(const std::string& method, const std::string& target, const std::string& body = "") {
    responses.clear();
    try {
      const Route found = route({method, target, "localhost"}, {"", {}}, engine.robots());
      api.serve(found, stops.count(found.robot), body, now,
                [this](const Response& response) { responses.push_back(response); });
    } catch (const Refusal& refusal) {
      responses.push_back(response_to(refusal));
    }
  }

  Response get(const std::string& target) {
    call("GET", target);
    return responses.at(0);
  }

  template <typename Kind>
  Kind command_from(const std::string& name, const std::string& body) {
    call("POST", "/api/robots/rover/" + name, body);
    return std::get<Kind>(engine.submitted.at(engine.submitted.size() - 1).command);
  }

  FakeEngine engine;
  Notices notices{engine};
  Stops stops{engine};
  Api api{engine, notices, stops};
  std::chrono::steady_clock::time_point now;
  std::vector<Response> responses;
};

TEST_F(WebApi, VelocitiesMayGoByJointName) {
  const auto jog =
      command_from<command::JogJoint>("jog_joint", R"({"velocity":{"turn":-1},"timeout_s":0.5})");
  EXPECT_THAT(jog.velocity, ElementsAre(0, -1));
  EXPECT_EQ(jog.timeout_s, 0.5);
  EXPECT_FALSE(jog.wait);
}

TEST_F(WebApi, ATwistKeepsItsAxes) {
  const auto jog = command_from<command::JogCartesian>(
      "jog_cartesian", R"({"chain":1,"linear":[1,2,3],"angular":[4,5,6],"timeout_s":1})");
  EXPECT_EQ(jog.velocity.at(1).linear.y, 2);
  EXPECT_EQ(jog.velocity.at(1).angular.z, 6);
}

TEST_F(WebApi, APoseWithoutAnOrientationLeavesItToTheEngine) {
  const auto move =
      command_from<command::MoveToPose>("move_to_pose", R"({"position":[1,2,3],"chain":1})");
  EXPECT_EQ(move.position.z, 3);
  EXPECT_EQ(move.chain, 1);
  EXPECT_FALSE(move.orientation);
  EXPECT_FALSE(move.wait);
}

TEST_F(WebApi, ARobotShowsItsSharedLimitsAndNoAgeForASignalWithoutAValue) {
  const std::string body = get("/api/robots/rover").body;
  EXPECT_THAT(body, HasSubstr(R"([{"name":"left_wheel","velocity":0.5,"weights":[1.0,-0.25]}])"));
  EXPECT_THAT(body, HasSubstr(R"("signal_ages_s":{"battery":null})"));
}

TEST_F(WebApi, AControllerIsStartedAndTunedByName) {
  EXPECT_EQ(command_from<command::StartController>("start_controller", R"({"name":"copy"})").name,
            "copy");
  const auto set = command_from<command::SetControllerParameter>(
      "set_controller_parameter", R"({"controller":"copy","name":"scale","value":[1,0.5]})");
  EXPECT_EQ(set.controller, "copy");
  EXPECT_EQ(set.name, "scale");
  EXPECT_EQ(set.value.items().at(1).number(), 0.5);
}

TEST_F(WebApi, ARobotShowsItsOwnControllersAndTheirParameters) {
  const std::string rover = get("/api/robots/rover").body;
  EXPECT_THAT(rover,
              HasSubstr(R"("controllers":[{"inputs":["arm"],"name":"copy","parameters":[{)"));
  EXPECT_THAT(rover, Not(HasSubstr("spring")));
  EXPECT_THAT(get("/api/robots/arm").body,
              HasSubstr(R"("controller_parameters":{"spring":{"stiffness":2.5}})"));
}

TEST_F(WebApi, TheRunningControllerShowsInTheStateAndTheMetrics) {
  EXPECT_THAT(get("/api/robots/arm/state").body, HasSubstr(R"("controller":null)"));
  engine.newest.controller = 0;
  engine.newest.joint_effort_command = {1.5};
  for (const char* target : {"/api/robots/arm/state", "/api/robots"}) {
    EXPECT_THAT(get(target).body, HasSubstr(R"("controller":"spring")"));
    EXPECT_THAT(get(target).body, HasSubstr(R"("joint_effort_command":[1.5])"));
  }
  const std::string text = get("/metrics").body;
  EXPECT_THAT(text, HasSubstr(R"(controller_running{robot="arm",controller="spring"} 1)"));
  EXPECT_THAT(text, HasSubstr(R"(controller_running{robot="rover",controller="copy"} 0)"));
}

TEST_F(WebApi, AMeshIsListedOnceByItsNameAndNeverByItsPath) {
  const std::string arm = get("/api/robots/arm").body;
  EXPECT_THAT(arm, HasSubstr(R"("meshes":["foot.STL","notes.txt"])"));
  EXPECT_THAT(arm, HasSubstr(R"({"colour":null,"kind":"mesh","mesh":1,)"));
  EXPECT_THAT(arm, Not(HasSubstr("/no/such")));
}

TEST_F(WebApi, AMeshIsFoundOnlyByItsNumberAndOnlyIfItIsOne) {
  for (const std::string number :
       {"2", "-1", "", "foot.STL", "../0", "0/0", "99999999999999999999"}) {
    EXPECT_THAT(get("/api/robots/arm/meshes/" + number).body, HasSubstr("no mesh has the number"));
  }
  EXPECT_THAT(get("/api/robots/arm/meshes/0").body, HasSubstr("No such file"));
  EXPECT_EQ(get("/api/robots/arm/meshes/1").status, Status::forbidden);
}

TEST_F(WebApi, BracketsInTextAreNotNesting) {
  const auto run = command_from<command::RunAction>(
      "run_action", R"({"name":"say","arguments":{"text":"\"[[[[[[[[[[[[[[[[[[[["}})");
  EXPECT_EQ(run.arguments["text"].text(), "\"" + std::string(20, '['));
}

TEST_F(WebApi, BadArgumentsAreNamedAndNeverReachTheEngine) {
  const std::vector<std::array<std::string, 3>> cases{
      {"jog_joint", "", "needs 'velocity'"},
      {"jog_joint", "[]", "needs a JSON object"},
      {"jog_joint", "{'velocity'", "not JSON"},
      {"jog_joint", "\xff", "not JSON"},
      {"jog_joint", R"({"velocity":[1e999,0],"timeout_s":1})", "overflow"},
      {"jog_joint", R"({"velocity":[true,0],"timeout_s":1})", "a list of numbers"},
      {"jog_joint", R"({"velocity":{"left":1},"timeout_s":1})", "there are forward, turn"},
      {"jog_freespace", R"({"position":[0,0],"max_speed":[1,1]})", "does not take 'max_speed'"},
      {"jog_cartesian", R"({"chain":4294967296,"timeout_s":1})", "at most"},
      {"move_to_pose", R"({"position":[1,2]})", "x, y and z"},
      {"move_to_pose", R"({"position":[1,2,3],"orientation":[0,0,1]})", "w, x, y and z"},
      {"set_mode", R"({"mode":"invalid_state"})", "one of halt, jog"},
      {"queue_trajectory", R"({"waypoints":[{"time_s":0}]})", "waypoint 0 needs 'position'"},
      {"start_controller", "", "needs 'name'"},
      {"set_controller_parameter", R"({"name":"a","value":1})", "needs 'controller'"},
      {"cancel_trajectory", R"({"id":-1})", "a whole number"},
      {"set_parameter", std::string(17, '[') + std::string(17, ']'), "16 levels"},
  };
  for (const auto& [name, body, reason] : cases) {
    call("POST", "/api/robots/rover/" + name, body);
    EXPECT_EQ(responses.at(0).status, Status::bad_request) << body;
    EXPECT_THAT(responses.at(0).body, HasSubstr(reason));
  }
  EXPECT_TRUE(engine.submitted.empty());
}

TEST_F(WebApi, AStopIsObeyedWhateverItsBody) {
  call("POST", "/api/robots/arm/halt", "{oops");
  EXPECT_TRUE(std::holds_alternative<command::Halt>(engine.submitted.at(0).command));
}

TEST_F(WebApi, GetChangesNothing) {
  EXPECT_EQ(get("/api/robots/arm/enable").status, Status::method_not_allowed);
  EXPECT_TRUE(engine.submitted.empty());
}

TEST_F(WebApi, AStopOfAllWaitsForAllAndNamesTheOneThatFailed) {
  call("POST", "/api/emergency_stop");
  ASSERT_EQ(engine.submitted.size(), 2U);
  engine.submitted[0].done({Outcome::aborted, Cause::stopped, "exiting"});
  EXPECT_TRUE(responses.empty());
  engine.submitted[1].done({});
  EXPECT_EQ(responses.at(0).status, Status::conflict);
  EXPECT_THAT(responses.at(0).body, HasSubstr("rover: exiting"));
}

TEST_F(WebApi, AnAwaitedTrajectoryAnswersWithItsEndOrItsRefusal) {
  const std::string body = R"({"waypoints":[],"wait":true})";
  const auto trajectory = command_from<command::QueueTrajectory>("queue_trajectory", body);
  engine.submitted.back().done({});
  EXPECT_TRUE(responses.empty());
  trajectory.on_finished({Outcome::aborted, Cause::failed});
  EXPECT_EQ(responses.at(0).status, Status::bad_gateway);

  command_from<command::QueueTrajectory>("queue_trajectory", body);
  engine.submitted.back().done({Outcome::refused, Cause::busy});
  EXPECT_EQ(responses.at(0).status, Status::unavailable);
}

TEST_F(WebApi, HealthFailsOnceTheLoopHasStalled) {
  now += 900ms;
  EXPECT_EQ(get("/healthz").status, Status::ok);
  now += 200ms;
  EXPECT_EQ(get("/healthz").status, Status::unavailable);
}

TEST_F(WebApi, AFrontendsTroubleShowsButDoesNotFailTheHealthProbe) {
  const std::string list = R"([{"healthy":false,"name":"recorder","trouble":"the disk is full"},)"
                           R"({"healthy":true,"name":"web","trouble":""}])";
  EXPECT_EQ(get("/api/frontends").body, list);
  EXPECT_THAT(get("/api").body, HasSubstr(R"("frontends":)" + list));
  EXPECT_THAT(get("/metrics").body, HasSubstr("_frontend_healthy{frontend=\"recorder\"} 0\n"));
  EXPECT_THAT(get("/metrics").body, HasSubstr("_frontend_healthy{frontend=\"web\"} 1\n"));
  EXPECT_EQ(get("/healthz").status, Status::ok);
}

TEST_F(WebApi, ASecretParameterIsNeverSent) {
  notices.add({Notice::Kind::parameter_changed, 0, 0, "password", "sesame"});
  for (const char* target : {"/api/robots", "/api/robots/rover", "/api/notices"}) {
    EXPECT_THAT(get(target).body, HasSubstr("password"));
    EXPECT_THAT(get(target).body, Not(HasSubstr("sesame")));
  }
}

TEST_F(WebApi, ADevicesBadBytesAreReplaced) {
  notices.add({Notice::Kind::event, 0, 0, "chat", "caf\xe9"});
  EXPECT_THAT(get("/api/notices").body, HasSubstr("caf\uFFFD"));
  EXPECT_EQ(get("/api/notices?after=1").body, "[]");
  EXPECT_EQ(get("/api/notices?after=99").body, "[]");
}

TEST_F(WebApi, MetricsAreCumulativeInSecondsWithEscapedLabels) {
  engine.timing.lateness.buckets = {{10, 3}, {15, 4}, {1e6, 1}};
  const std::string text = get("/metrics").body;
  EXPECT_THAT(text, HasSubstr("tactus_loop_lateness_seconds_bucket{le=\"1e-05\"} 3\n"));
  EXPECT_THAT(text, HasSubstr("tactus_loop_lateness_seconds_bucket{le=\"0.1\"} 7\n"));
  EXPECT_THAT(text, HasSubstr("tactus_loop_lateness_seconds_bucket{le=\"+Inf\"} 8\n"));
  EXPECT_THAT(text, HasSubstr(R"(tactus_build_info{version="1.0 \"test\""} 1)"));
}

}  // namespace
}  // namespace tactus::web

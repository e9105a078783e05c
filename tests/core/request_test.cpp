// Signals, parameters, actions, events, tools and the journal.
#include "rig.hpp"

namespace tactus::core {
namespace {

using namespace command;

Description talkative_arm() {
  using enum Action::Effect;
  Description arm = test_arm();
  arm.signals = {{"lamp", "", "", 2, 0, 1, true}, {"battery", ""}};
  arm.parameters = {Field::integer("volume", "").range(0, 11).defaults_to(3)};
  arm.actions = {{"say", "", {Field::text("text", ""), Field::number("pitch", "").defaults_to(1)}},
                 {"fire", "", {}, needs_enabled},
                 {"dash", "", {}, moves},
                 {"find_home", "", {}, homes}};
  arm.events = {{"heard", "", {Field::text("text", "")}}};
  return arm;
}

class Requests : public testing::Test, public Rig {
 protected:
  Requests() : Rig(talkative_arm()) {}

  Request next_request() {
    step_until([&] { return !plant.requests.empty(); });
    Request request = std::move(plant.requests.at(0));
    plant.requests.erase(plant.requests.begin());
    return request;
  }

  Notice last(Notice::Kind kind) {
    step();
    const auto found = std::find_if(notices.rbegin(), notices.rend(),
                                    [&](const Notice& notice) { return notice.kind == kind; });
    return found != notices.rend() ? *found : Notice{.name = "none came"};
  }
};

TEST_F(Requests, AWrittenSignalIsRememberedOnceTheDeviceAgrees) {
  const Future write = submit(WriteSignal{"lamp", {0.5, 1}});
  Request request = next_request();
  EXPECT_THAT(request.value().numbers(), ElementsAre(0.5, 1));
  EXPECT_FALSE(engine().signal(0, 0));
  request.done();
  EXPECT_THAT(await(write), is_done());
  EXPECT_THAT(*engine().signal(0, 0), ElementsAre(0.5, 1));
  plant.host->publish_signal("battery", {12});
  EXPECT_THAT(*engine().signal(0, 1), ElementsAre(12));
}

TEST_F(Requests, WrongOnesNeverReachTheDevice) {
  const auto wrong = [](const char* words) { return is_refused(Cause::invalid_argument, words); };
  EXPECT_THAT(call(WriteSignal{"lamb", {0, 0}}), wrong("did you mean 'lamp'"));
  EXPECT_THAT(call(WriteSignal{"lamp", {0, 2}}), wrong("found 2, expected a number from 0 to 1"));
  EXPECT_THAT(call(WriteSignal{"battery", {0}}), wrong("read-only"));
  EXPECT_THAT(call(SetParameter{"volume", 2.5}), wrong("whole number"));
  EXPECT_THAT(call(RunAction{"say"}), wrong("text: missing"));
  EXPECT_THAT(call(RunAction{"say", Value::record({{"text", std::string(5000, 'x')}})}),
              wrong("limit is 4096"));
  EXPECT_THAT(call(RunAction{"say", Value::record({{"text", "\xFF"}})}), wrong("UTF-8"));
  call(Disable{});
  EXPECT_THAT(call(RunAction{"fire"}), is_refused(Cause::not_ready, "disabled"));
  EXPECT_TRUE(plant.requests.empty());
}

TEST_F(Requests, AParameterChangeIsAnnounced) {
  EXPECT_EQ(engine().parameter(0, 0), 3);
  const Future set = submit(SetParameter{"volume", 7.0});
  next_request().done();
  EXPECT_THAT(await(set), is_done());
  EXPECT_EQ(engine().parameter(0, 0), 7);
  EXPECT_EQ(last(Notice::Kind::parameter_changed).name, "volume");
}

TEST_F(Requests, AnActionGetsItsDefaultsAndGivesItsResult) {
  const Future say = submit(RunAction{"say", Value::record({{"text", "hello"}})});
  Request request = next_request();
  EXPECT_EQ(request.value()["pitch"], 1);
  request.done("said");
  EXPECT_EQ(await(say).value, "said");
}

TEST_F(Requests, OneThatIsDroppedOrIgnoredFails) {
  const Future dropped = submit(RunAction{"fire"});
  next_request();
  EXPECT_THAT(await(dropped), is_aborted(Cause::failed, "dropped"));
  const Future ignored = submit(RunAction{"fire"});
  assembly().services.requests.fail_overdue(RequestQueue::Clock::now() + std::chrono::seconds(11));
  EXPECT_THAT(await(ignored), is_aborted(Cause::failed, "did not answer"));
}

TEST_F(Requests, OneThatNeedsTheRobotEnabledNeverRunsAfterAStop) {
  for (const Command& stop : {Command(Halt{}), Command(Disable{})}) {
    const Future handed_over = submit(RunAction{"fire"});
    const Request shot = next_request();
    submit(RunAction{"say", Value::record({{"text", "hello"}})});
    const Request harmless = next_request();
    const Future queued = submit(RunAction{"fire"});
    EXPECT_TRUE(plant.setpoint.permits(shot));
    submit(stop);
    EXPECT_STREQ(shot.objection(), "a stop came first");
    EXPECT_FALSE(plant.setpoint.permits(shot));
    EXPECT_TRUE(plant.setpoint.permits(harmless));
    EXPECT_THAT(await(queued), is_aborted(Cause::failed, "a stop came first"));
    EXPECT_TRUE(plant.requests.empty());
  }
}

TEST_F(Requests, OneIsObjectedToBeforeAndAfterItIsReportedFailed) {
  submit(RunAction{"fire"});
  const Request shot = next_request();
  RequestQueue& requests = assembly().services.requests;
  const auto now = RequestQueue::Clock::now();
  EXPECT_THAT(requests.objection(shot.id(), now + std::chrono::seconds(9)), HasSubstr("too long"));
  requests.fail_overdue(now + std::chrono::seconds(11));
  EXPECT_THAT(shot.objection(), HasSubstr("told that it failed"));
}

TEST_F(Requests, ASignalHasAnAgeOnceItHasAValue) {
  EXPECT_FALSE(engine().signal_age_s(0, 1));
  plant.host->publish_signal("battery", {12});
  const double first_s = engine().signal_age_s(0, 1).value();
  step(10);
  EXPECT_GT(engine().signal_age_s(0, 1).value(), first_s);
}

TEST(MovingAction, KeepsTheConfigsLimitsOrIsRefused) {
  Description arm = talkative_arm();
  arm.actions.push_back({"stroll", "", {}, Action::Effect::moves, true});
  Rig rig(arm, "limits.b.velocity = 0.3\ngoal_tolerance_rad = 0.05");
  EXPECT_THAT(rig.call(RunAction{"dash"}), is_refused(Cause::unsupported, "joint \"b\""));
  rig.submit(RunAction{"stroll"});
  rig.step(3);
  EXPECT_EQ(rig.plant.requests.size(), 1U);
  EXPECT_EQ(rig.plant.host->limits_of(1).velocity, 0.3);
  EXPECT_EQ(rig.plant.host->limits_of(1).tolerance, 0.05);
}

TEST_F(Requests, ASpeedOverrideStopsAndForbidsAMovingAction) {
  const Future dash = submit(RunAction{"dash"});
  const Request request = next_request();
  call(SetSpeedOverride{0.5});
  EXPECT_FALSE(plant.setpoint.permits(request));
  EXPECT_THAT(**dash, is_aborted(Cause::stopped, "speed override"));
  EXPECT_THAT(call(RunAction{"dash"}), is_refused(Cause::wrong_mode, "speed override"));
}

TEST_F(Requests, AMovingActionGetsTheRobotAtRestAndGivesItBackWhereItIs) {
  set_mode(CommandMode::jog);
  call(JogJoint{{1, 0, 0}, 10});
  step(100);
  const Future dash = submit(RunAction{"dash"});
  Request request = next_request();
  EXPECT_TRUE(plant.setpoint.permits(request));
  plant.position[0] = 0.7;
  request.done();
  EXPECT_THAT(await(dash), is_done());
  EXPECT_EQ(plant.setpoint.drive, Drive::follow);
  EXPECT_EQ(plant.setpoint.position[0], 0.7);
}

TEST_F(Requests, AStopCancelsAMovingActionAndItsLateAnswerIsIgnored) {
  const Future dash = submit(RunAction{"dash"});
  Request request = next_request();
  call(Halt{});
  EXPECT_FALSE(plant.setpoint.permits(request));
  EXPECT_THAT(**dash, is_aborted(Cause::stopped, "halted"));
  request.done();
  set_mode(CommandMode::trajectory);
  EXPECT_THAT(call(RunAction{"dash"}), is_refused(Cause::wrong_mode));
}

TEST(MovingAction, LateFeedbackDoesNotPullTheRobotBackAfterwards) {
  Description arm = talkative_arm();
  for (Joint& joint : arm.joints) joint.delay_s = 0.05;
  for (const bool halted : {false, true}) {
    Rig rig(arm);
    const Rig::Future dash = rig.submit(RunAction{"dash"});
    rig.step(5);
    rig.plant.position[0] = 0.7;
    if (halted) rig.submit(Halt{});
    rig.plant.requests.at(0).done();
    EXPECT_EQ(rig.await(dash).ok(), !halted);
    rig.step(200);
    EXPECT_EQ(rig.plant.setpoint.drive, Drive::follow);
    EXPECT_EQ(rig.plant.position[0], 0.7);
  }
}

TEST_F(Requests, ReducedSpeedForbidsAMovingAction) {
  call(SetOperationalMode{OperationalMode::manual_reduced_speed});
  EXPECT_THAT(call(RunAction{"dash"}), is_refused(Cause::wrong_mode, "manual_reduced_speed"));
}

TEST_F(Requests, TheNoticesOfAHungFrontendAreBoundedAndTheGapIsTold) {
  const Value data = Value::record({{"text", std::string(4000, 'x')}});
  for (int i = 0; i < 8000; ++i) plant.host->emit_event("heard", data);
  const std::int64_t lost = last(Notice::Kind::gap).data.integer();
  EXPECT_GT(lost, 0);
  EXPECT_EQ(std::ranges::count(notices, Notice::Kind::event, &Notice::kind) + lost, 8000);
}

TEST_F(Requests, ARobotThatNeedsHomingCanDoNothingElse) {
  plant.homing_required = true;
  step();
  EXPECT_EQ(state().robot_state_flags, flag::enabled | flag::homing_required);
  EXPECT_THAT(call(SetMode{CommandMode::jog}), is_refused(Cause::not_ready, "homed first"));
  EXPECT_THAT(call(SetMode{CommandMode::homing}), is_done());
  const Future home = submit(Home{});
  Request request = next_request();
  EXPECT_EQ(request.name(), "find_home");
  plant.homing_required = false;
  request.done();
  EXPECT_THAT(await(home), is_done());
  EXPECT_TRUE(has(flag::ready));
}

TEST_F(Requests, AnEventArrivesAsValidText) {
  plant.host->emit_event("heard", Value::record({{"text", "caf\xE9"}}));
  EXPECT_EQ(last(Notice::Kind::event).data["text"], "caf\uFFFD");
}

TEST_F(Requests, AToolMovesTheTcpAndHoldsAPayload) {
  const auto wrong = is_refused(Cause::invalid_argument);
  EXPECT_THAT(call(AttachPayload{0, "box"}), wrong);
  EXPECT_THAT(call(AttachTool{1, "gripper"}), wrong);
  EXPECT_THAT(call(AttachTool{0, "gripper", {{1, 0, 0, 0}, {0.1, 0, 0}}}), is_done());
  EXPECT_NEAR(state().kin_chain_tcp[0].position.x, 1, 1e-12);
  EXPECT_EQ(last(Notice::Kind::tool_changed).name, "gripper");
  EXPECT_THAT(call(AttachPayload{0, "box"}), is_done());
  EXPECT_THAT(call(DetachTool{0}), wrong);
  EXPECT_THAT(call(DetachPayload{0, "ball"}), wrong);
  EXPECT_THAT(call(DetachPayload{0, "box"}), is_done());
  EXPECT_THAT(call(DetachTool{0}), is_done());
  EXPECT_NEAR(state().kin_chain_tcp[0].position.x, 0.9, 1e-12);
  EXPECT_EQ(state().config_seqno, 5);
}

TEST_F(Requests, TheJournalPairsEachCommandWithItsResult) {
  call(JogJoint{{0.5, 0, 0}, 1});
  const Notice command = last(Notice::Kind::command);
  EXPECT_EQ(command.name, "jog_joint");
  EXPECT_EQ(command.data["client"], "the test");
  EXPECT_EQ(last(Notice::Kind::result).data["id"], command.data["id"]);
  EXPECT_EQ(last(Notice::Kind::result).data["cause"], "wrong_mode");
}

}  // namespace
}  // namespace tactus::core

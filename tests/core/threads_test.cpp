// The engine on its real threads. CI also runs this under ThreadSanitizer.
#include <future>

#include "core/process/runtime.hpp"
#include "core/programs/bench/workload.hpp"
#include "core/text/log.hpp"
#include "rig.hpp"

namespace tactus::core {
namespace {

void command_and_look(Engine& engine, std::size_t robot, std::atomic<int>& unanswered) {
  using namespace command;
  const ClientId client = engine.open_client("a thread");
  const std::vector<Command> commands{Halt{},
                                      SetMode{CommandMode::jog},
                                      JogJoint{Numbers(6, 0.1), 0.01, true},
                                      AttachTool{0, "tool"},
                                      WriteSignal{"digital_out", Numbers(8, 1)},
                                      SetParameter{"label", "x"},
                                      EmergencyStop{},
                                      ResetErrors{},
                                      SetMode{CommandMode::trajectory},
                                      QueueTrajectory{{}, {{0, Numbers(6)}, {0.01, Numbers(6)}}},
                                      DetachTool{0}};
  for (const Command& command : commands) {
    const auto answered = std::make_shared<std::promise<void>>();
    ++unanswered;
    engine.submit(robot, client, command, [&unanswered, answered](const Result& /*result*/) {
      --unanswered;
      answered->set_value();
    });
    engine.stream(robot, client, {StreamCommand::Kind::velocity, Numbers(6)});
    const RobotState state = engine.state(robot);
    const bool is_restarting = (state.robot_state_flags & flag::communication_failure) != 0;
    EXPECT_EQ(state.joint_position.size(), is_restarting ? 0U : 6U);
    EXPECT_EQ(engine.statistics().devices.size(), 2U);
    engine.problems(robot);
    engine.signal(robot, 0);
    answered->get_future().wait();
  }
  engine.close_client(client);
}

TEST(RealThreads, ManyClientsAtOnceEachGetEveryResult) {
  SignalWatch signals;
  set_log_level(silent);
  Config config(
      Document("loop = {wait = 'sleep', priority = 0}\n"
               "robots.a = {plugin = 'sim_arm', cycle_budget_percent = 100}\n"
               "robots.b = {plugin = 'sim_arm', cycle_budget_percent = 100, isolate = true}",
               "threads.toml"),
      Catalog());
  config.frontends.push_back({{}, "first", Plugin::from(Workload::plugin())});
  config.frontends.push_back({{}, "second", Plugin::from(Workload::plugin())});
  Assembly assembly(config);
  Runtime runtime(assembly, signals);
  ASSERT_TRUE(runtime.start());

  std::atomic<int> unanswered = 0;
  std::vector<std::future<void>> clients;
  clients.reserve(9);
  for (std::size_t i = 0; i < 8; ++i) {
    clients.push_back(std::async(std::launch::async, [&, i] {
      for (int round = 0; round < 10; ++round)
        command_and_look(*assembly.frontends[i % 2], i / 4, unanswered);
    }));
  }
  clients.push_back(std::async(std::launch::async, [&] {
    Engine& engine = *assembly.frontends[0];
    std::promise<Result> restarted;
    engine.submit(1, engine.open_client("restarter"), command::Restart{},
                  [&](const Result& result) { restarted.set_value(result); });
    EXPECT_THAT(restarted.get_future().get(), is_done());
  }));
  for (const auto& client : clients) {
    while (client.wait_for(std::chrono::seconds(0)) != std::future_status::ready)
      runtime.watch(std::chrono::milliseconds(10));
  }
  runtime.stop();
  EXPECT_EQ(unanswered, 0);
}

}  // namespace
}  // namespace tactus::core

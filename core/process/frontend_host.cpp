#include "core/process/frontend_host.hpp"

#include "core/commands/submission.hpp"
#include "core/text/log.hpp"
#include "core/text/secrets.hpp"
#include "core/text/text.hpp"

namespace tactus::core {

FrontendHost::FrontendHost(std::string name, const FrontendPlugin& plugin, const Value& settings,
                           Services& services, Cycle& cycle, LoopThread& loop)
    : name_(std::move(name)),
      services_(services),
      cycle_(cycle),
      loop_(loop),
      dispatcher_(name_, cycle, services.robots.size(), services.notices) {
  frontend_ = plugin.create(settings, *this);
}

void FrontendHost::start() {
  dispatcher_.subscribe(frontend_->delivery());
  frontend_->start();
  running_ = true;
  dispatcher_.attach(*frontend_);
}

bool FrontendHost::stop() {
  if (!dispatcher_.close()) {
    log(LogLevel::error, "it hangs, and is left behind");
    return false;
  }
  try {
    if (std::exchange(running_, false)) frontend_->stop();
  } catch (const std::exception& error) {
    log(LogLevel::error, std::string("could not stop cleanly: ") + error.what());
  }
  return true;
}

ClientId FrontendHost::open_client(std::string label) {
  return services_.clients.open(repair_utf8(label.substr(0, 128)));
}

void FrontendHost::close_client(ClientId client) {
  if (services_.clients.close(client)) dispatcher_.release_client(client);
}

void FrontendHost::submit(std::size_t robot, ClientId client, Command command, Completion done) {
  Submission(services_, cycle_, dispatcher_, robot, client)
      .run(std::move(command), std::move(done));
}

void FrontendHost::stream(std::size_t robot, ClientId client, const StreamCommand& command) {
  Submission(services_, cycle_, dispatcher_, robot, client).run(command);
}

void FrontendHost::reject_stream(std::size_t robot, std::string reason) {
  host(robot).reject_stream(std::move(reason));
}

Statistics FrontendHost::statistics() const {
  Statistics statistics = loop_.statistics();
  statistics.lost_cycles = dispatcher_.lost_cycles();
  return statistics;
}

void FrontendHost::log(LogLevel level, const std::string& text) {
  core::log(level, name_ + ": " + text);
}

void FrontendHost::report_trouble(const std::string& trouble) {
  const std::scoped_lock lock(mutex_);
  trouble_ = without_known_secrets(tidy_text(trouble));
}

FrontendHealth FrontendHost::health() const {
  constexpr double hung_after_s = 3;
  if (dispatcher_.busy_for_s() > hung_after_s) return {name_, "it hangs, and takes no states"};
  const std::scoped_lock lock(mutex_);
  return {name_, trouble_};
}

std::vector<FrontendHealth> FrontendHost::frontend_health() const {
  std::vector<FrontendHealth> all;
  all.reserve(services_.frontend_health.size());
  for (const auto& health_of : services_.frontend_health) all.push_back(health_of());
  return all;
}

}  // namespace tactus::core

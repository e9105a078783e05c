// The web console, its JSON API and Prometheus metrics.
#include <tactus/frontend.hpp>

#include <algorithm>
#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "guard.hpp"
#include "limits.hpp"
#include "notices.hpp"
#include "server.hpp"
#include "stops.hpp"

namespace tactus::web {
namespace {

std::chrono::steady_clock::duration duration_of(const Value& seconds) {
  return std::chrono::round<std::chrono::steady_clock::duration>(
      std::chrono::duration<double>(seconds.number()));
}

ServerOptions options_from(const Value& settings) {
  const std::string& given = settings["address"].text();
  const std::string address = given == "localhost" ? "127.0.0.1" : given;
  const std::string& token = settings["token"].text();
  if (!is_ip_address(address)) {
    throw SettingError("address", excerpt(address) +
                                      " is not an IP address; use 127.0.0.1 for this machine "
                                      "alone, or 0.0.0.0 for every network that it is on");
  }
  if (!std::ranges::all_of(token, [](char letter) { return letter > ' ' && letter <= '~'; })) {
    throw SettingError("token", "it travels in a header, so it must be ASCII without spaces");
  }
  if (!is_loopback(address) && token.empty() && !settings["allow_unauthenticated"].boolean()) {
    throw SettingError("address", "anybody who can reach " + address +
                                      " could move the robots; set a `token`, or "
                                      "`allow_unauthenticated = true`");
  }
  return {address, static_cast<std::uint16_t>(settings["port"].integer()),
          Guard(token, settings["allowed_hosts"].texts()),
          duration_of(settings["request_timeout_s"]), duration_of(settings["silence_timeout_s"])};
}

class Web final : public Frontend {
 public:
  static PluginInfo info() {
    return {
        "web",
        "A console for the browser, a JSON API with a WebSocket stream, and Prometheus metrics",
        {Field::text("address",
                     "The IP address to listen on. Any but loopback needs a token, or "
                     "allow_unauthenticated")
             .defaults_to("127.0.0.1")
             .host(),
         Field::integer("port", "The TCP port; 0 finds a free one")
             .range(0, 65535)
             .defaults_to(8080)
             .listening_port(),
         Field::text("token", "A secret that every client must send; empty for none")
             .defaults_to("")
             .secret(),
         Field::boolean("allow_unauthenticated", "Serve other machines without a token")
             .defaults_to(false),
         Field::texts("allowed_hosts",
                      "Names by which browsers reach the server, besides localhost and its own "
                      "IP addresses")
             .defaults_to(Value::list()),
         Field::number("request_timeout_s",
                       "How long a client may take to send a request or to read the answer")
             .in("s")
             .range(0.1, 600)
             .defaults_to(10.0),
         Field::number("silence_timeout_s",
                       "How long a WebSocket that has sent commands may leave pings unanswered, "
                       "before it is closed and its motion stops")
             .in("s")
             .range(0.1, 30)
             .defaults_to(1.0)}};
  }

  Web(const Value& settings, Engine& engine)
      : engine_(engine), options_(options_from(settings)), notices_(engine), stops_(engine) {}

  Delivery delivery() const override { return {tick_period}; }

  void start() override { server_.emplace(options_, engine_, notices_, stops_); }

  std::vector<std::string> addresses() const override {
    std::string host = options_.address;
    if (host == "0.0.0.0" || host == "::") host = "localhost";
    if (host.find(':') != std::string::npos) host = "[" + host + "]";
    return {"http://" + host + ":" + std::to_string(server_->port()) + "/"};
  }

  void on_state(const RobotState& state) override { stops_.observe(state); }

  void on_notice(const Notice& notice) override { notices_.add(notice); }

  void stop() override { server_.reset(); }

 private:
  Engine& engine_;
  ServerOptions options_;
  Notices notices_;
  Stops stops_;
  std::optional<Server> server_;
};

}  // namespace
}  // namespace tactus::web

TACTUS_FRONTEND(tactus::web::Web)

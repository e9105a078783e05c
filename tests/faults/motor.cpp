// One wheel behind a UDP socket (see motor_board.py). The board's answer can set off any of its
// bugs.
#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include <tactus/blocking_device.hpp>

#include <csignal>
#include <cstring>
#include <fstream>
#include <random>
#include <sstream>

namespace {

using namespace tactus;
using namespace std::chrono_literals;

constexpr int top_gear = 3;

// The tests make a "new build" by changing these two in the library's bytes.
const char* const volatile edition = "edition 1";
const char* const volatile model = "model 1";

void fill_randomly(char* bytes, std::size_t count) {
  std::minstd_rand random;
  for (std::size_t i = 0; i < count; ++i) bytes[i] = static_cast<char>(random());
}

void scribble_on_shared_memory() {
  std::ifstream maps("/proc/self/maps");
  for (std::string line; std::getline(maps, line);) {
    void* start = nullptr;
    if (line.find("tactus-exchange") != std::string::npos && std::istringstream(line) >> start)
      fill_randomly(static_cast<char*>(start), 4096);
  }
}

// NOLINTNEXTLINE(misc-no-recursion)
[[gnu::noinline]] int overflow_the_stack(int depth) {
  std::array<volatile char, 1024> frame{};
  return depth < 0 ? 0 : overflow_the_stack(depth + 1) + frame[0];
}

void misbehave(const std::string& bug) {
  if (bug == "segfault") std::raise(SIGSEGV);
  if (bug == "overflow") overflow_the_stack(0);
  if (bug == "exit") std::exit(3);
  if (bug == "hang") std::this_thread::sleep_for(1h);
  if (bug == "scribble") scribble_on_shared_memory();
  if (bug == "garble") {
    std::array<char, 4096> noise{};
    fill_randomly(noise.data(), noise.size());
    send(3, noise.data(), noise.size(), 0);  // the engine's socket
  }
}

class Motor final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {"motor",
            "A wheel for tests",
            {Field::integer("port", "The board's, on loopback"),
             Field::path("adapter", "A file without which it cannot be created").defaults_to("/")}};
  }

  Motor(const Value& settings, Host host)
      : BlockingDevice(host, {20ms, 1s}),
        port_(static_cast<std::uint16_t>(settings["port"].integer())) {
    if (access(settings["adapter"].text().c_str(), F_OK) != 0)
      throw SettingError("adapter", "it is unplugged");
    if (std::string_view(edition) == "edition 9") {  // a slow one
      host.log(LogLevel::info, "being created");
      std::this_thread::sleep_for(1h);
    }
  }

  Description describe() const override {
    return {.model = model,
            .joints = {Joint::base(BaseAxis::forward, 1, 2, 0.04)},
            .parameters = {Field::integer("gear", "Any parameter").defaults_to(1)},
            .actions = {{"dawdle", "Never answered"}}};
  }

 private:
  void connect() override {
    host().log(LogLevel::info, edition + (" after '" + host().note() + "'"));
    host().leave_note(edition);
    if (std::string_view(edition) == "edition 8") misbehave("hang");
    const sockaddr_in board{AF_INET, htons(port_), {htonl(INADDR_LOOPBACK)}};
    const timeval patience{0, 300'000};
    socket_ = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (::connect(socket_, reinterpret_cast<const sockaddr*>(&board), sizeof board) != 0)
      throw std::runtime_error("cannot reach the board");
  }

  void exchange(const Target& target) override {
    tell(std::to_string(target.velocity[0]));
    std::array<char, 100> answer{};
    if (recv(socket_, answer.data(), answer.size() - 1, 0) <= 0) return;
    Measurement measured;
    std::string bug;
    std::istringstream(answer.data()) >> measured.position[0] >> measured.velocity[0] >> bug;
    misbehave(bug);
    publish(measured);
  }

  void handle(Request& request) override {
    if (request.name() == "gear") {
      request.done();
      if (request.value().integer() > top_gear) host().publish_parameter("gear", top_gear);
      return;
    }
    host().log(LogLevel::info, "dawdling");
    held_ = std::move(request);
  }

  void stop_robot() override { tell("off"); }
  void disconnect() override { close(socket_); }
  void tell(const std::string& text) const { send(socket_, text.data(), text.size(), 0); }

  std::uint16_t port_;
  int socket_ = -1;
  std::optional<Request> held_;
};

}  // namespace

TACTUS_DEVICE(Motor)

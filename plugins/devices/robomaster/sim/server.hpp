// The simulated robot's sockets, its one input buffer and its one queue.
#pragma once

#include <tactus/support/imperfect_link.hpp>
#include <tactus/support/socket.hpp>
#include <tactus/support/truth_file.hpp>

#include <chrono>
#include <deque>
#include <map>
#include <optional>
#include <string>

#include "firmware.hpp"
#include "options.hpp"

namespace tactus::robomaster::sim {

class Server {
 public:
  explicit Server(const Options& options);

  void announce_ready() const;
  /// Waits until the next tick at most, and serves what has come.
  void serve();

 private:
  using Clock = std::chrono::steady_clock;

  struct Client {
    support::TcpStream stream;
    std::string unsent{};
  };
  using Clients = std::map<int, Client>;  // by a number that is never used again

  /// What is in the air, from or to a command client.
  struct Segment {
    int client = 0;
    std::string bytes{};
    bool closes = false;
  };

  struct Queued {
    int client;
    Words request;
    std::string suffix;  // " seq 7", or nothing
  };

  void wait();
  void advance();
  void accept(support::TcpListener& listener, Clients& clients);
  void receive();
  void take(const Segment& segment);
  void deliver();
  void interpret(int client, const std::string& line);
  void run_queue();
  void reply(int client, const std::string& text);
  void flush(Clients& clients, std::size_t most_bytes);
  void push(const std::string& bytes);
  void leave_sdk_mode();
  std::string control(const std::string& order);

  const Options& options_;
  Firmware firmware_;
  support::TcpListener command_listener_;
  support::TcpListener event_listener_;
  support::UdpSocket sender_;
  support::UdpSocket control_;
  Clients command_clients_;
  Clients event_clients_;
  int last_client_ = 0;
  support::ImperfectLink<Segment> requests_;
  support::ImperfectLink<Segment> replies_;
  support::ImperfectLink<std::string> pushes_;
  support::TruthFile truth_;

  std::string input_;  // all clients share it
  std::deque<Queued> queue_;
  std::optional<std::pair<int, std::string>> held_reply_;  // of a blocking verb
  bool must_leave_sdk_mode_ = false;
  bool silent_;
  bool holds_replies_ = false;
  std::string hanging_verb_;
  std::string failing_verb_;

  Clock::time_point moved_at_ = Clock::now();
  Clock::time_point next_tick_ = moved_at_;
  Clock::time_point next_announcement_ = moved_at_;
};

}  // namespace tactus::robomaster::sim

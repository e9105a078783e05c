#include "server.hpp"

#include <tactus/support/simulator.hpp>

#include <algorithm>
#include <iostream>
#include <sstream>
#include <system_error>
#include <utility>
#include <vector>

namespace tactus::robomaster::sim {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t max_clients = 16;
constexpr std::size_t max_queued = 512;
constexpr std::size_t max_input_bytes = 65536;
constexpr std::size_t split_bytes = 5;

void trace(char direction, const std::string& text) {
  const std::chrono::duration<double> unix_time =
      std::chrono::system_clock::now().time_since_epoch();
  std::cout << std::fixed << unix_time.count() << ' ' << direction << ' ' << text << '\n'
            << std::flush;
}

}  // namespace

Server::Server(const Options& options)
    : options_(options),
      firmware_(options),
      command_listener_(options.address, options.port),
      event_listener_(options.address, options.event_port),
      sender_(options.address, 0),
      control_(options.address, options.control_port),
      requests_(options.imperfections, 0),
      replies_(options.imperfections, 1),
      pushes_(options.imperfections, 2),
      truth_(options.imperfections.truth_file),
      input_(options.stale_fragment),
      silent_(options.silent) {}

void Server::announce_ready() const {
  support::announce_ready({{"address", options_.address},
                           {"port", std::to_string(command_listener_.port())},
                           {"event-port", std::to_string(event_listener_.port())},
                           {"control-port", std::to_string(control_.port())},
                           {"push-port", std::to_string(options_.push_port)}});
}

void Server::serve() {
  wait();
  advance();
  if (auto order = control_.receive()) {
    order->bytes = control(order->bytes);
    control_.send(*order);
  }
  const auto now = Clock::now();
  const bool ticks = now >= next_tick_;
  if (ticks) next_tick_ = std::max(next_tick_ + 20ms, now);
  if (silent_) return;

  accept(command_listener_, command_clients_);
  accept(event_listener_, event_clients_);
  receive();
  run_queue();
  if (ticks) {
    for (const std::string& datagram : firmware_.pushes()) {
      pushes_.send_or_lose(datagram, support::steady_now_s());
    }
  }
  deliver();
  const std::size_t most_bytes = options_.split_replies ? split_bytes : std::string::npos;
  if (ticks || !options_.merge_replies) flush(command_clients_, most_bytes);
  flush(event_clients_, most_bytes);
  if (!options_.announce_to.empty() && !firmware_.in_sdk_mode() && now >= next_announcement_) {
    sender_.send({options_.announce_to, options_.announce_port, "robot ip " + options_.address});
    next_announcement_ = now + 2s;
  }
}

void Server::wait() {
  std::vector descriptors{control_.descriptor()};
  Clock::duration timeout = next_tick_ - Clock::now();
  if (!silent_) {
    const double arrival_s = std::min({requests_.next_arrival_s(), pushes_.next_arrival_s(),
                                       holds_replies_ ? unlimited : replies_.next_arrival_s()});
    const std::chrono::duration<double> until(std::min(arrival_s - support::steady_now_s(), 1.0));
    timeout = std::min(timeout, std::chrono::ceil<Clock::duration>(until));
    descriptors.push_back(command_listener_.descriptor());
    descriptors.push_back(event_listener_.descriptor());
    for (const Clients* clients : {&command_clients_, &event_clients_}) {
      for (const auto& [number, client] : *clients) {
        descriptors.push_back(client.stream.descriptor());
        if (!client.unsent.empty()) timeout = std::min<Clock::duration>(timeout, 500us);
      }
    }
  }
  support::wait_readable(descriptors, timeout);
}

void Server::advance() {
  const auto now = Clock::now();
  Body& body = firmware_.body;
  body.drives.blocked = support::is_blocked(options_.imperfections);
  while (moved_at_ < now) {
    const auto step = std::min<Clock::duration>(now - moved_at_, 5ms);
    firmware_.step(std::chrono::duration<double>(step).count());
    moved_at_ += step;
  }
  truth_.write(support::steady_now_s(), body.true_joints(), body.true_pose());
}

void Server::accept(support::TcpListener& listener, Clients& clients) {
  auto stream = listener.accept();
  if (stream && clients.size() < max_clients) {
    clients.emplace(++last_client_, Client{std::move(*stream)});
  }
}

void Server::receive() {
  for (auto client = event_clients_.begin(); client != event_clients_.end();) {
    try {
      client->second.stream.receive();
      ++client;
    } catch (const std::system_error&) {
      client = event_clients_.erase(client);
    }
  }
  const double now_s = support::steady_now_s();
  for (auto client = command_clients_.begin(); client != command_clients_.end();) {
    try {
      std::string bytes = client->second.stream.receive();
      if (!bytes.empty()) requests_.send({client->first, std::move(bytes)}, now_s);
      ++client;
    } catch (const std::system_error&) {
      requests_.send({.client = client->first, .closes = true}, now_s);
      client = command_clients_.erase(client);
    }
  }
  while (const auto segment = requests_.receive(now_s)) take(*segment);
}

void Server::take(const Segment& segment) {
  if (segment.closes) {
    must_leave_sdk_mode_ = firmware_.in_sdk_mode();  // for every client
    run_queue();
    return;
  }
  std::vector<std::string> lines = cut(input_ + segment.bytes, ';');
  input_ = lines.back().substr(0, max_input_bytes);
  lines.pop_back();
  for (const std::string& line : lines) interpret(segment.client, line);
}

void Server::deliver() {
  const double now_s = support::steady_now_s();
  while (const auto datagram = pushes_.receive(now_s)) push(*datagram);
  if (holds_replies_) return;
  while (const auto segment = replies_.receive(now_s)) {
    const auto found = command_clients_.find(segment->client);
    if (found != command_clients_.end() && found->second.unsent.size() < max_input_bytes) {
      found->second.unsent += segment->bytes;
    }
  }
}

void Server::interpret(int client, const std::string& line) {
  if (options_.trace) trace('>', line);
  std::vector<std::string> words = cut(line, ' ');
  std::string suffix;
  if (const auto seq = std::ranges::find(words, "seq"); seq != words.end()) {
    if (seq + 1 == words.end()) {
      reply(client, "command format error: no seq value");
    } else if (seq[1].empty() ||
               seq[1].find_first_not_of("0123456789abcdefx") != std::string::npos) {
      reply(client, "command format error: seq parse error");
    } else {
      suffix = " seq " + std::to_string(std::strtoull(seq[1].c_str(), nullptr,
                                                      seq[1].starts_with("0x") ? 16 : 10));
    }
    words.erase(seq, words.end());
  }

  const Words request(words);
  if (request.object() == "command") {
    const bool already = firmware_.in_sdk_mode();
    if (!already) firmware_.enter_sdk_mode();
    reply(client, (already ? "Already in SDK mode" : "ok") + suffix);
  } else if (request.object() == "version") {
    reply(client, (options_.semicolons ? "version 00.00.00.68" : "version 00.00.00.62") + suffix);
  } else if (request.object() == "quit") {
    reply(client, "ok" + suffix);
    must_leave_sdk_mode_ = firmware_.in_sdk_mode();
    run_queue();
  } else if (!firmware_.knows(request) || line.starts_with(' ')) {
    reply(client, "command format error: command parse error" + suffix);
  } else if (firmware_.in_sdk_mode() && queue_.size() < max_queued) {
    queue_.push_back({client, request, suffix});
    run_queue();
  }
}

void Server::run_queue() {
  while (!firmware_.is_blocked()) {
    if (const auto held = std::exchange(held_reply_, std::nullopt))
      reply(held->first, held->second);
    // What is still queued stays there, and runs after the next `command`.
    if (std::exchange(must_leave_sdk_mode_, false)) leave_sdk_mode();
    if (queue_.empty() || !firmware_.in_sdk_mode()) return;
    const Queued& next = queue_.front();
    if (next.request.verb() == hanging_verb_) return;
    const bool fails = next.request.verb() == failing_verb_;
    held_reply_ = {next.client, (fails ? "fail" : firmware_.run(next.request)) + next.suffix};
    queue_.pop_front();
  }
}

void Server::leave_sdk_mode() {
  firmware_.leave_sdk_mode();
  input_.clear();
}

void Server::reply(int client, const std::string& text) {
  if (!command_clients_.contains(client) || !firmware_.in_sdk_mode()) return;
  if (options_.trace) trace('<', text);
  replies_.send({client, options_.semicolons ? text + ";" : text}, support::steady_now_s());
}

void Server::flush(Clients& clients, std::size_t most_bytes) {
  for (auto& [number, client] : clients) {
    try {
      client.stream.send(client.unsent.substr(0, most_bytes), 0s);
      client.unsent.erase(0, most_bytes);
    } catch (const std::system_error&) {
      client.unsent.clear();  // it has gone, or does not read
    }
  }
}

void Server::push(const std::string& bytes) {
  if (command_clients_.empty()) return;
  sender_.send(
      {command_clients_.rbegin()->second.stream.remote_address(), options_.push_port, bytes});
}

/// What happens to a robot from outside.
std::string Server::control(const std::string& order) {
  const std::string word = order.substr(0, order.find_first_of(" \n"));
  const std::string rest = order.substr(std::min(word.size() + 1, order.size()));
  const std::map<std::string, bool*> switches{{"picked_up", &firmware_.picked_up},
                                              {"rolled_over", &firmware_.rolled_over},
                                              {"stuck", &firmware_.body.chassis.stuck},
                                              {"silent", &silent_},
                                              {"hold_replies", &holds_replies_}};
  if (switches.contains(word)) {
    *switches.at(word) = rest.starts_with("on");
  } else if (word == "hang" || word == "fail") {
    (word == "hang" ? hanging_verb_ : failing_verb_) = rest.substr(0, rest.find('\n'));
  } else if (word == "gripper_code") {
    firmware_.gripper_code.reset();
    if (int code = 0; std::istringstream(rest) >> code) firmware_.gripper_code = code;
  } else if (word == "push") {
    push(rest);
  } else if (word == "event" || word == "reply") {
    for (auto& [number, client] : word == "event" ? event_clients_ : command_clients_) {
      if (client.unsent.size() < max_input_bytes) client.unsent += rest;
    }
  } else if (word != "state") {
    return R"({"error": "unknown order"})";
  }
  return firmware_.state();
}

}  // namespace tactus::robomaster::sim

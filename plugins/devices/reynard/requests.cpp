#include "requests.hpp"

namespace tactus::reynard {
namespace {

constexpr std::chrono::seconds answer_timeout{5};

struct JointGoal {
  std::uint32_t joint;
  double position;
};

std::vector<JointGoal> goals_of(const Request& request) {
  const Value& given = request.value();
  if (!request.moves()) return {};
  if (request.name() == "teleport") return {{0, given["x"].number()}, {1, given["y"].number()}};
  return {{2, given["q1"].number()}, {3, given["q2"].number()}, {4, given["q3"].number()}};
}

Call<> begin_call(Link& link, const Request& request) {
  const Value& given = request.value();
  if (request.name() == "color") {
    const std::vector<double> rgb = given.numbers();
    return link.set_color({rgb.at(0), rgb.at(1), rgb.at(2)});
  }
  if (request.name() == "say") return link.say(escape_html(given["message"].text()));
  if (request.name() == "teleport") return link.teleport(given["x"].number(), given["y"].number());
  return link.set_arm(given["q1"].number(), given["q2"].number(), given["q3"].number());
}

}  // namespace

void Requests::add(Request& request) {
  for (const auto [joint, position] : goals_of(request)) {
    const Joint& own = host_.description().joints[joint];
    const Joint limits = host_.limits_of(joint);
    if (position < limits.lower || position > limits.upper) {
      request.refuse("the config limits joint '" + own.name + "' to the range from " +
                     std::to_string(limits.lower) + " to " + std::to_string(limits.upper));
      return;
    }
    if (limits.velocity < own.velocity || limits.acceleration < own.acceleration ||
        limits.jerk != own.jerk) {
      request.refuse("a jump is instant, and the config limits how fast joint '" + own.name +
                     "' may move; jog it instead");
      return;
    }
  }
  queue_.push_back(std::move(request));
}

bool Requests::advance(Link& link, const Target& target, Clock::time_point now) {
  const bool jumped = phase_ == Phase::sent && is_answered(call_) && take_answer();
  if (phase_ != Phase::unsent && now > deadline_) {
    finish(phase_ == Phase::sent ? "Reynard does not answer, and may yet carry it out"
                                 : "Reynard has not come to rest");
  }
  while (phase_ == Phase::unsent && !queue_.empty()) send(link, target, now);
  return jumped;
}

void Requests::observe(const State& state) {
  if (phase_ != Phase::jumped || state.velocity != at_rest) return;
  for (const auto [joint, position] : goals_of(queue_.front())) {
    const Joint limits = host_.limits_of(joint);
    const double offset = std::abs(state.position[joint] - position);
    if (offset <= limits.tolerance) continue;
    finish("joint '" + limits.name + "' is " + std::to_string(offset) +
           (joint < base_joints ? " m" : " rad") + " from its goal");
    return;
  }
  finish();
}

void Requests::fail_all(const std::string& reason) {
  if (phase_ == Phase::sent)
    finish(reason + " after this was sent, so it may have been carried out");
  while (!queue_.empty()) finish(reason);
}

void Requests::send(Link& link, const Target& target, Clock::time_point now) {
  const Request& request = queue_.front();
  if (!target.permits(request)) {
    const char* objection = request.objection();
    finish(objection != nullptr ? objection : "a stop came first");
    return;
  }
  call_ = begin_call(link, request);
  phase_ = Phase::sent;
  deadline_ = now + answer_timeout;
}

// A refusal fails the request alone. If the link is lost, its silence will say so.
bool Requests::take_answer() try {
  call_.get();
  phase_ = Phase::jumped;
  if (!queue_.front().moves()) finish();
  return phase_ == Phase::jumped;
} catch (const std::runtime_error& refusal) {
  finish(refusal.what());
  return false;
}

void Requests::finish(const std::string& failure) {
  if (failure.empty()) {
    queue_.front().done();
  } else {
    queue_.front().fail(failure);
  }
  queue_.pop_front();
  phase_ = Phase::unsent;
}

}  // namespace tactus::reynard

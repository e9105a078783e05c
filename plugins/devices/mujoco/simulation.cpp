#include "simulation.hpp"

#include <algorithm>
#include <cmath>
#include <ctime>
#include <span>
#include <utility>

namespace tactus::physics {
namespace {

constexpr int trial_steps = 10;
constexpr double standstill = 1e-9;  // rad/s or m/s
constexpr double harmless_overlap_m = 0.002;

double thread_time_s() {
  timespec now{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return static_cast<double>(now.tv_sec) + static_cast<double>(now.tv_nsec) * 1e-9;
}

}  // namespace

Simulation::Simulation(Model model)
    : model_(std::move(model)),
      m_(model_.physics.get()),
      data_(make_data(*m_)),
      last_good_qpos_(m_->nq),
      motion_(m_->nv),
      force_(m_->nv) {
  for (const Joint& joint : model_.description.joints)
    servos_.emplace_back(joint, m_->opt.timestep);
  go_home();
  find_overlap();
  try_it_out();
  go_home();
}

void Simulation::go_home() {
  ByJoint home{};
  std::ranges::transform(model_.description.joints, home.begin(), &Joint::home);
  guard_.must([&] {
    mj_resetDataKeyframe(m_, data_.get(), model_.home_key);
    mju_zero(data_->qvel, static_cast<int>(m_->nv));
    model_.place(home.data(), *data_);
    mj_step1(m_, data_.get());
    for (std::size_t i = 0; i < servos_.size(); ++i) tune(i);
  });
  measure();
  target_ = state_;
  effort_ = effort_for({}, {});
  for (JointServo& servo : servos_) servo.forget();
}

void Simulation::find_overlap() {
  const auto is_robot = [&](int body) {
    return std::ranges::any_of(model_.axes, [&](const Axis& axis) {
      return m_->jnt_bodyid[axis.id] == m_->body_weldid[body];
    });
  };
  for (const mjContact& contact : std::span(data_->contact, data_->ncon)) {
    if (contact.dist > -harmless_overlap_m || std::min(contact.geom[0], contact.geom[1]) < 0)
      continue;
    const int first = m_->geom_bodyid[contact.geom[0]];
    const int second = m_->geom_bodyid[contact.geom[1]];
    if (is_robot(first) || is_robot(second))
      overlapping_ = {name_of(*m_, mjOBJ_BODY, first), name_of(*m_, mjOBJ_BODY, second)};
  }
}

void Simulation::try_it_out() {
  const Setpoint off{.struct_size = sizeof(Setpoint), .drive = TACTUS_DRIVE_OFF};
  for (int i = 0; i < trial_steps; ++i) {
    const double before_s = thread_time_s();
    write(off);
    step_time_s_ = std::min(step_time_s_, thread_time_s() - before_s);
    if (fault_[0] != '\0') throw std::runtime_error(fault_.data());
  }
}

void Simulation::read(Feedback& feedback) noexcept {
  std::copy_n(state_.position.begin(), servos_.size(), feedback.position);
  std::copy_n(state_.velocity.begin(), servos_.size(), feedback.velocity);
  std::copy_n(effort_.begin(), servos_.size(), feedback.effort);
  if (fault_[0] != '\0') report(feedback, Status::fault, fault_.data());
  fault_[0] = '\0';
}

void Simulation::write(const Setpoint& setpoint, const ByJoint& push) noexcept {
  const Mode driven = effort_of(setpoint) != nullptr ? Mode::effort : Mode::follow;
  enter(drive_of(setpoint) == Drive::follow ? driven : Mode::brake, setpoint);
  std::copy_n(data_->qpos, m_->nq, last_good_qpos_.begin());
  if (!guard_.attempt([&] { step(setpoint, push); })) {
    step_back(guard_.error());
  } else if (const char* reason = trouble()) {
    step_back(reason);
  }
  measure();
}

void Simulation::enter(Mode mode, const Setpoint& setpoint) noexcept {
  if (std::exchange(mode_, mode) == mode) return;
  target_.position = state_.position;
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    if (mode == Mode::effort) servos_[i].forget();
    if (mode == Mode::follow) target_.velocity[i] = setpoint.velocity[i];
  }
}

void Simulation::step(const Setpoint& setpoint, const ByJoint& push) noexcept {
  mj_step1(m_, data_.get());
  tune(next_to_tune_);  // inertia changes slowly, so the joints take turns
  next_to_tune_ = (next_to_tune_ + 1) % servos_.size();
  if (mode_ == Mode::brake) brake();
  if (mode_ == Mode::follow) follow(setpoint);
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const double limit = model_.description.joints[i].effort;
    if (mode_ == Mode::effort) effort_[i] = std::clamp(effort_of(setpoint)[i], -limit, limit);
    data_->qfrc_applied[model_.axes[i].dof] = effort_[i] + push[i];
  }
  mj_step2(m_, data_.get());
}

void Simulation::tune(std::size_t joint) noexcept {
  const int dof = model_.axes[joint].dof;
  std::ranges::fill(force_, 0);
  force_[dof] = 1;
  mj_solveM(m_, data_.get(), motion_.data(), force_.data(), 1);
  servos_[joint].set_inertia(1 / motion_[dof]);
}

// A brake bears the robot's weight, however weak the motor. It slips under any other load beyond
// the effort limit, so a moving joint stops as quickly as it can and stays where it has stopped.
void Simulation::brake() noexcept {
  const ByJoint weight = effort_for({}, {});
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const double error = target_.position[i] - state_.position[i];
    effort_[i] = weight[i] + servos_[i].effort(error, -state_.velocity[i], 0);
    if (servos_[i].is_saturated()) target_.position[i] = state_.position[i];
  }
}

// The set-point is where the joint should be when this step is over.
void Simulation::follow(const Setpoint& setpoint) noexcept {
  const double period_s = m_->opt.timestep;
  const support::ArmState before = target_;
  ByJoint acceleration{};
  for (std::size_t i = 0; const Joint& joint : model_.description.joints) {
    double& position = target_.position[i];
    double& velocity = target_.velocity[i];
    if (joint.takes == Takes::velocity) {
      if (servos_[i].is_saturated()) position = state_.position[i];  // it owes no distance
      position += setpoint.velocity[i] * period_s;
    } else {
      position = setpoint.position[i];
    }
    velocity = joint.takes == Takes::position ? (position - before.position[i]) / period_s
                                              : setpoint.velocity[i];
    velocity = std::clamp(velocity, -joint.velocity, joint.velocity);
    acceleration[i] = std::clamp((velocity - before.velocity[i]) / period_s, -joint.acceleration,
                                 joint.acceleration);
    ++i;
  }
  const ByJoint expected = effort_for(target_.velocity, acceleration);
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    const double due = target_.position[i] - target_.velocity[i] * period_s;
    const double due_velocity = target_.velocity[i] - acceleration[i] * period_s;
    effort_[i] =
        servos_[i].effort(due - state_.position[i], due_velocity - state_.velocity[i], expected[i]);
  }
}

/// Inverse dynamics, without contacts. The velocity says which way friction acts.
ByJoint Simulation::effort_for(const ByJoint& velocity, const ByJoint& acceleration) noexcept {
  std::ranges::fill(motion_, 0);
  for (const Axis& axis : model_.axes)
    motion_[axis.dof] = axis.multiplier * acceleration[axis.joint];
  mj_mulM(m_, data_.get(), force_.data(), motion_.data());
  for (const Axis& axis : model_.axes) {
    force_[axis.dof] += data_->qfrc_bias[axis.dof] - data_->qfrc_passive[axis.dof];
    const double sliding = axis.multiplier * velocity[axis.joint];
    if (std::abs(sliding) > standstill) {
      force_[axis.dof] += std::copysign(m_->dof_frictionloss[axis.dof], sliding);
    }
  }
  ByJoint effort{};
  model_.gather(force_.data(), effort.data());
  return effort;
}

const char* Simulation::trouble() const noexcept {
  const auto has = [&](mjtWarning kind) { return data_->warning[kind].number > 0; };
  if (has(mjWARN_CONTACTFULL) || has(mjWARN_CNSTRFULL)) {
    return "there are more contacts than it has memory for; raise <size memory> in the MJCF";
  }
  const auto is_wild = [](mjtNum number) { return !(std::abs(number) < mjMAXVAL); };
  if (has(mjWARN_BADQPOS) || has(mjWARN_BADQVEL) || has(mjWARN_BADQACC) ||
      std::any_of(data_->qvel, data_->qvel + m_->nv, is_wild)) {
    return "it became unstable; look for a tiny inertia, a huge force or too low a loop rate";
  }
  return nullptr;
}

/// To where all was before the step, but at rest.
void Simulation::step_back(const char* reason) noexcept {
  constexpr std::string_view opening = "the simulation failed: ";
  std::ranges::copy(opening, fault_.begin());
  detail::copy_text(reason, fault_.data() + opening.size(), fault_.size() - opening.size());
  guard_.attempt([&] { mj_resetData(m_, data_.get()); });
  std::ranges::copy(last_good_qpos_, data_->qpos);
  target_ = {state_.position};
  effort_ = {};
  for (JointServo& servo : servos_) servo.forget();
}

void Simulation::measure() noexcept {
  for (std::size_t i = 0; i < servos_.size(); ++i) {
    state_.position[i] = data_->qpos[model_.axes[i].qpos];
    state_.velocity[i] = data_->qvel[model_.axes[i].dof];
  }
}

}  // namespace tactus::physics

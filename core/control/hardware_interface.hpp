#pragma once

#include <tactus/device.hpp>
#include <tactus/rt/gauge.hpp>
#include <tactus/statistics.hpp>

#include <cstdint>
#include <span>
#include <vector>

#include "core/control/policy.hpp"

namespace tactus::core {

/// The two callbacks that the loop makes.
struct DeviceCalls {
  void* device = nullptr;
  void (*read)(void*, tactus_feedback*) = nullptr;
  void (*write)(void*, const tactus_setpoint*) = nullptr;
};

/// The loop's end of one device: it owns the buffers, trusts nothing that comes back, and keeps the
/// device to its time budget.
class HardwareInterface {
 public:
  HardwareInterface(const DeviceCalls& calls, const Description& description, const Policy& policy);

  void read(std::int64_t now_ns) noexcept;
  /// Every number in it is finite.
  const Feedback& feedback() const noexcept { return feedback_; }

  /// Fill these in, then prepare the write.
  std::span<double> position_command() noexcept { return column(Column::position_command); }
  std::span<double> velocity_command() noexcept { return column(Column::velocity_command); }
  /// `effort` is empty, or one for each joint.
  void prepare_write(Drive drive, std::uint64_t action_id, std::uint32_t reset_count,
                     std::span<const double> effort = {}) noexcept;
  void write() noexcept {
    if (skipping_) return;
    told_ = drive_of(setpoint_);
    calls_.write(calls_.device, &setpoint_);
  }
  /// Apart from the cycles. Nothing is written to a robot that has been told to switch off.
  void write_last_stop(std::int64_t now_ns) noexcept;

  /// After the cycle's write.
  void account(std::int64_t read_ns, std::int64_t write_ns) noexcept;

  /// Position, velocity, effort, position command and velocity command, one after another.
  std::span<const double> columns() const noexcept { return numbers_; }

  DeviceStatistics statistics() const;
  void clear_statistics() noexcept;

 private:
  enum class Column : std::uint8_t {
    position,
    velocity,
    effort,
    position_command,
    velocity_command
  };

  struct CallGauges {
    rt::Gauge<std::int64_t> total_ns;
    rt::Gauge<std::int64_t> max_ns;
  };

  std::span<double> column(Column which) noexcept {
    return std::span(numbers_).subspan(static_cast<std::size_t>(which) * joint_count_,
                                       joint_count_);
  }
  double total_size() const noexcept;
  void vet_feedback() noexcept;
  void weigh(std::int64_t took_ns) noexcept;

  DeviceCalls calls_;
  const Policy& policy_;
  std::uint32_t joint_count_;
  std::vector<double> numbers_;
  Setpoint setpoint_{};
  int overrun_score_ = 0;
  std::int64_t lost_ns_ = 0;
  std::int64_t rest_ns_ = 0;  // between calls, while it is over its budget
  Drive told_ = Drive::off;   // by the last write
  bool over_budget_ = false;
  bool skipping_ = false;
  std::int64_t last_called_ns_ = 0;
  rt::Gauge<std::uint64_t> cycles_;
  rt::Gauge<std::uint64_t> overruns_;
  CallGauges read_times_;
  CallGauges write_times_;
  Feedback feedback_{};
};

}  // namespace tactus::core

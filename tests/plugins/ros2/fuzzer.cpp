// Each input is read as a datagram, and as each message that the frontend takes.
#include <cstdint>
#include <cstdlib>

#include "datagram.hpp"
#include "messages.hpp"
#include "translate.hpp"

namespace {

template <typename Read>
void allowing_refusal(Read read) {
  try {
    read();
  } catch (const tactus::ros2::Malformed&) {
    return;
  } catch (const tactus::ros2::Invalid&) {
    return;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace tactus;
  using namespace tactus::ros2;
  static const Description robot{
      .joints = {Joint::base(BaseAxis::forward, 1, 1, 0), Joint::base(BaseAxis::turn, 1, 1, 0)}};

  sender_of({data, size});
  const Screened screened = without_huge_samples({data, size}, 1 << 16);
  if (!screened.datagram.empty() && screened.datagram.size() != size) std::abort();

  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  for (const auto decode : {decode_twist, decode_twist_stamped}) {
    allowing_refusal([&] {
      const auto [stamp_ns, twist] = decode(bytes);
      velocities_for(robot, twist);
      lead_of(stamp_ns, 1'800'000'000'000'000'000, 0.5, 60);
    });
  }
  allowing_refusal([&] { trajectory_for(robot, {.trajectory = decode_joint_trajectory(bytes)}); });
  allowing_refusal([&] { trajectory_for(robot, decode_goal_request(bytes)); });
  allowing_refusal([&] { decode_result_request(bytes); });
  allowing_refusal([&] { decode_cancel_request(bytes); });
  return 0;
}

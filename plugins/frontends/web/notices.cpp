#include "notices.hpp"

#include <algorithm>
#include <cstddef>

#include "limits.hpp"
#include "views.hpp"

namespace tactus::web {

void Notices::add(const Notice& notice) {
  const std::scoped_lock lock(mutex_);
  messages_.push_back(view::notice_message(engine_, notice, newest_seqno_ + 1));
  ++newest_seqno_;
  if (messages_.size() > kept_notices) messages_.pop_front();
}

void Notices::add_result(std::size_t robot, std::string_view name, const Value& id,
                         const Result& result) {
  add({Notice::Kind::result, robot, engine_.state(robot).time_ns, std::string(name),
       Value::record({{"id", id},
                      {"outcome", std::string(name_of(result.outcome))},
                      {"cause", std::string(name_of(result.cause))},
                      {"reason", result.reason},
                      {"value", result.value}})});
}

std::vector<std::string> Notices::take_after(std::uint64_t& seqno) const {
  const std::scoped_lock lock(mutex_);
  const std::uint64_t unseen = newest_seqno_ - std::min(seqno, newest_seqno_);
  const auto count = static_cast<std::ptrdiff_t>(std::min<std::uint64_t>(unseen, messages_.size()));
  seqno = newest_seqno_;
  return {messages_.end() - count, messages_.end()};
}

}  // namespace tactus::web

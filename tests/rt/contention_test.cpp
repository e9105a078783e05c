// The rings and exchanges between threads. CI also runs these under ThreadSanitizer.
#include <tactus/rt/latest.hpp>
#include <tactus/rt/ring.hpp>
#include <tactus/rt/shared_array.hpp>
#include <tactus/rt/wake_signal.hpp>

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <thread>

namespace tactus::rt {
namespace {

constexpr std::uint64_t rounds = 30'000;

using Block = std::array<std::uint64_t, 16>;

Block block_of(std::uint64_t number) {
  Block block;
  block.fill(number);
  return block;
}

TEST(Contention, ARingDeliversEveryItemWholeAndInOrder) {
  Ring<Block> ring(256);
  const std::jthread producer([&] {
    for (std::uint64_t i = 0; i < rounds; ++i) {
      while (!ring.push(block_of(i))) std::this_thread::yield();
    }
  });
  std::uint64_t wrong = 0;
  for (std::uint64_t i = 0; i < rounds; ++i) {
    Block block;
    while (!ring.pop(block)) std::this_thread::yield();
    wrong += block == block_of(i) ? 0 : 1;
  }
  EXPECT_EQ(wrong, 0U);
}

TEST(Contention, EveryFrameArrivesWholeOrIsCountedLost) {
  FrameRing ring(Block().size(), 8);
  const std::jthread producer([&] {
    for (std::uint64_t i = 1; i <= rounds; ++i) ring.push(block_of(i));
  });
  std::uint64_t previous = 0;
  for (std::uint64_t received = 0; received + ring.lost() < rounds;) {
    if (Block block; ring.pop(block)) {
      ASSERT_EQ(block, block_of(block[0]));
      ASSERT_GT(block[0], previous);
      previous = block[0];
      ++received;
    }
  }
}

TEST(Contention, TheLatestValueIsNeverTornAndNeverGoesBack) {
  Latest<Block> latest;
  const std::jthread writer([&] {
    for (std::uint64_t i = 1; i <= rounds; ++i) latest.write(block_of(i));
  });
  for (std::uint64_t previous = 0; previous < rounds;) {
    const Block block = latest.read();
    ASSERT_EQ(block, block_of(block[0]));
    ASSERT_GE(block[0], previous);
    previous = block[0];
  }
}

TEST(Contention, ASharedArrayWithTwoWritersIsNeverTorn) {
  SharedArray array(8);
  std::atomic<int> writing = 2;
  const auto write = [&](double sign) {
    for (std::uint64_t i = 0; i < rounds; ++i)
      array.try_write(std::vector(8, sign * static_cast<double>(i)));
    --writing;
  };
  const std::jthread first(write, 1);
  const std::jthread second(write, -1);
  while (writing > 0) {
    const auto values = array.read().value_or(std::vector<double>(8));
    ASSERT_EQ(std::ranges::count(values, values[0]), 8);
  }
}

TEST(Contention, NoWakeUpIsMissed) {
  constexpr std::uint32_t notifications = 300;
  WakeSignal ping;
  WakeSignal pong;
  const auto await = [](WakeSignal& signal, std::uint32_t seen) {
    while (signal.wait(seen, std::chrono::hours(1)) == seen) {
    }
  };
  const std::jthread partner([&] {
    for (std::uint32_t i = 0; i < notifications; ++i) {
      await(ping, i);
      pong.notify_all();
    }
  });
  for (std::uint32_t i = 0; i < notifications; ++i) {
    ping.notify_all();
    await(pong, i);
  }
  EXPECT_EQ(pong.wait(0, {}), notifications);
}

}  // namespace
}  // namespace tactus::rt

#include "file_series.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <fstream>
#include <set>

#include "folder_test.hpp"
#include "series_names.hpp"

namespace tactus::recorder {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;

class FileSeriesTest : public FolderTest {
 protected:
  void create(const std::string& name) const { std::ofstream(folder / name) << "mine"; }
  bool is_untouched(const std::string& name) const { return fs::file_size(folder / name) == 4; }

  std::set<std::string> names() const {
    std::set<std::string> found;
    for (const auto& entry : fs::directory_iterator(folder)) found.insert(entry.path().filename());
    return found;
  }

  mcap::Preamble preamble{"test", {{"Any", "{}"}}, {{"/any", 0}}, {{"about", {{"a", "b"}}}}};
  mcap::Chunk chunk{{{0, 1, 1000, "{}"}, {0, 2, 2000, "{}"}}};
};

TEST_F(FileSeriesTest, AFileKnowsItsFinalSize) {
  mcap::File file(folder / "run.mcap", preamble);
  file.append(chunk);
  const std::uint64_t foreseen = file.final_size_with(chunk);
  file.append(chunk);
  file.finish();
  EXPECT_EQ(fs::file_size(file.path()), foreseen);
}

TEST_F(FileSeriesTest, BeginsAfterTheLastNumberInUse) {
  for (const char* name : {"run.0007.mcap", "run.0099.txt", "run.99.mcap", "ran.0099.mcap"}) {
    create(name);
  }
  EXPECT_EQ(FileSeries(folder / "run.mcap", preamble, {}).current_path(), folder / "run.0008.mcap");
}

TEST_F(FileSeriesTest, DoesNotWriteThroughALink) {
  fs::create_symlink(folder / "elsewhere", folder / "run.mcap");
  FileSeries(folder / "run.mcap", preamble, {}).finish();
  EXPECT_THAT(names(), ElementsAre("run.0002.mcap", "run.mcap"));
}

TEST_F(FileSeriesTest, SkipsANameThatIsTakenMeanwhile) {
  FileSeries files(folder / "run.mcap", preamble, {.max_file_bytes = 1});
  create("run.0002.mcap");
  files.append(chunk);
  files.append(chunk);
  EXPECT_EQ(files.current_path(), folder / "run.0003.mcap");
  EXPECT_TRUE(is_untouched("run.0002.mcap"));
}

TEST_F(FileSeriesTest, TheCapDeletesItsOwnOldestFiles) {
  create("run.mcap");
  FileSeries files(folder / "run.mcap", preamble, {.max_file_bytes = 1, .max_files = 2});
  for (int i = 0; i < 5; ++i) files.append(chunk);
  EXPECT_THAT(names(), ElementsAre("run.0005.mcap", "run.0006.mcap", "run.mcap"));
  EXPECT_TRUE(is_untouched("run.mcap"));
}

TEST_F(FileSeriesTest, TheCapSparesAFileThatWasReplacedAndIgnoresOneThatWasMoved) {
  FileSeries files(folder / "run.mcap", preamble, {.max_file_bytes = 1, .max_files = 3});
  for (int i = 0; i < 3; ++i) files.append(chunk);
  create("run.mcap");
  fs::last_write_time(folder / "run.mcap",
                      fs::file_time_type::clock::now() + std::chrono::hours(1));
  fs::rename(folder / "run.0002.mcap", folder / "saved.mcap");
  for (int i = 0; i < 2; ++i) files.append(chunk);
  EXPECT_THAT(names(), ElementsAre("run.0003.mcap", "run.0004.mcap", "run.0005.mcap", "run.mcap",
                                   "saved.mcap"));
}

TEST_F(FileSeriesTest, AfterASalvageANewFileBeginsAndNoEmptyOneStays) {
  FileSeries files(folder / "run.mcap", preamble, {.max_files = 2});
  files.salvage();
  EXPECT_THAT(names(), ElementsAre());
  for (int i = 0; i < 3; ++i) {
    files.append(chunk);
    files.salvage();
  }
  EXPECT_THAT(names(), ElementsAre("run.0002.mcap", "run.0003.mcap"));
}

TEST(SeriesNames, ANumberedNameLeadsBackToItsBase) {
  for (const fs::path base : {"a/run.mcap", "run", "log.2026.mcap"}) {
    EXPECT_EQ(base_of(numbered_path(base, 12)), base);
  }
  EXPECT_EQ(base_of("run.v2.mcap"), "run.v2.mcap");
}

}  // namespace
}  // namespace tactus::recorder

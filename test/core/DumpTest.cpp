#include <filesystem>

#include "bgcrodr/support/AtomicFile.hpp"
#include "core/Convection.hpp"
#include "core/Harness.hpp"
#include "io/Read.hpp"

namespace bgcrodr::test {
namespace {

class Dump : public testing::Test {
 protected:
  // With a new manager each time.
  Report solve(const Convection& problem, int seed, const Parameters& more = {},
               bool hasGuess = false) {
    Harness<double>::Manager manager(Teuchos::null,
                                     toList(Parameters{{"Dump Folder", path}} + more));
    const HostMultiVector<double> x =
        hasGuess ? problem.random(2, 99) : HostMultiVector<double>(problem.layout, 2);
    EXPECT_EQ(solveWith(manager, problem.matrix(), nullptr, x, problem.random(2, seed)),
              Reason::Converged);
    return manager.getReport();
  }
  std::vector<std::string> files() const {
    std::vector<std::string> names;
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path))
      names.push_back(entry.path().lexically_relative(path));
    return names;
  }

  const TemporaryFolder folder;
  // A process counts the systems of each folder, so every test has its own.
  const std::string path = folder / testing::UnitTest::GetInstance()->current_test_info()->name();
  const Convection grid{6, 0.2};
};

TEST_F(Dump, WritesTheChosenRangeWithEachMatrixOnce) {
  const Convection other(6, 0.3);
  for (int i = 0; i < 6; ++i)
    solve(i < 3 ? grid : other, i, {{"Dump First", "1"}, {"Dump Count", "3"}}, i == 2);
  EXPECT_THAT(files(), testing::UnorderedElementsAre("A_1.mtx", "B_1.mtx", "B_2.mtx", "X_2.mtx",
                                                     "A_3.mtx", "B_3.mtx"));
  const io::SparseMatrix a =
      io::listMatrices(io::Content::ofFile(path + "/A_3.mtx"), {})[0]().matrix;
  const io::DenseMatrix b = io::readVectors(io::Content::ofFile(path + "/B_3.mtx"), a.rows, 2, {});
  const HostMultiVector<double> given = other.random(2, 3);
  other.layout.forEachRow([&](int i, std::int64_t row) {
    EXPECT_EQ(b(static_cast<int>(row), 1), given(i, 1));
    std::map<std::int64_t, double> entries;
    for (auto e = other.starts[i]; e < other.starts[i + 1]; ++e)
      entries[other.columns[e]] += other.values[e];
    for (auto e = a.starts[row]; e < a.starts[row + 1]; ++e)
      entries[a.indices[e]] -= a.values.real[e];
    EXPECT_THAT(entries, testing::Each(testing::Pair(testing::_, 0)));
  });
}

TEST_F(Dump, OtherSequencesGetFoldersOfTheirOwn) {
  for (const char* name : {"p", "u", "p"}) solve(grid, 1, {{"Sequence Name", name}});
  for (const char* name : {"p", "u"}) releaseSequence(name);
  EXPECT_THAT(files(), testing::UnorderedElementsAre("A_0.mtx", "B_0.mtx", "B_1.mtx", "2",
                                                     "2/A_0.mtx", "2/B_0.mtx"));
}

TEST_F(Dump, TheCountBoundsARunWhoseMeshKeepsChanging) {
  for (int side = 4; side < 9; ++side) solve(Convection(side, 0.2), 1, {{"Dump Count", "2"}});
  EXPECT_THAT(files(),
              testing::UnorderedElementsAre("A_0.mtx", "B_0.mtx", "2", "2/A_0.mtx", "2/B_0.mtx"));
}

TEST_F(Dump, NeverOverwrites) {
  solve(grid, 1);
  if (world().rank() == 0) detail::writeFile(path + "/B_1.mtx", "mine");
  EXPECT_THAT(solve(grid, 2).warnings, testing::ElementsAre(HasSubstr("File exists")));
  EXPECT_THAT(solve(grid, 3).warnings, testing::IsEmpty());
  EXPECT_THAT(solve(grid, 1, {{"Dump Folder", path + "/."}, {"Dump First", "0"}}).warnings,
              testing::ElementsAre(HasSubstr("already")));
  EXPECT_EQ(contentsOf(path + "/B_1.mtx"), "mine");
  EXPECT_EQ(files().size(), 3U);
}

TEST_F(Dump, SaysThatAnOperatorHasNoEntries) {
  Harness<double> h(Parameters{{"Dump Folder", path}});
  h.a = generalMatrix(20);
  EXPECT_TRUE(h.solves(randomMatrix(20, 1, 1)));
  EXPECT_THAT(h.report().warnings, testing::ElementsAre(HasSubstr("no entries to write")));
  EXPECT_FALSE(std::filesystem::exists(path));
}

}  // namespace
}  // namespace bgcrodr::test

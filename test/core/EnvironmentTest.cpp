#include <cstdlib>

#include "bgcrodr/support/AtomicFile.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

class Environment : public testing::Test {
 protected:
  void TearDown() override { unsetenv("BGCRODR_OPTIONS"); }

  static Report solveWith(const std::string& value) {
    setenv("BGCRODR_OPTIONS", value.c_str(), 1);
    Harness<double> h({{"Num Blocks", "9"}, {"Num Recycled Blocks", "4"}});
    h.set({{"Convergence Tolerance", "1e-3"}});
    h.a = generalMatrix(50);
    EXPECT_TRUE(h.solves(randomMatrix(50, 1, 1), value.empty() ? 1e-3 : 1e-11));
    return h.report();
  }
  std::string fileWith(const std::string& name, const std::string& text) const {
    if (world().rank() == 0) detail::writeFile(folder / name, text);
    world().barrier();
    return folder / name;
  }

  const TemporaryFolder folder;
};

TEST_F(Environment, GoesOnTopOfEveryListAndIsReported) {
  for (const std::string& value :
       {std::string(" Num Blocks = 7;Convergence Tolerance=1e-11;"),
        fileWith("a=b",
                 "\xEF\xBB\xBF# A; comment\r\nNum Blocks=7\r\n\r\nConvergence Tolerance = 1e-11"),
        fileWith("list.xml", R"(<ParameterList><Parameter name="Num Blocks" type="int" value="7"/>
            <Parameter name="Convergence Tolerance" type="double" value="1e-11"/></ParameterList>)")}) {
    const Report report = solveWith(value);
    EXPECT_EQ(report.numBlocks, 7);
    EXPECT_EQ(report.numRecycled, 4);
    EXPECT_THAT(
        report.choices,
        testing::Contains("Num Blocks = 7; Convergence Tolerance = 1e-11: set by BGCRODR_OPTIONS"));
  }
  EXPECT_THAT(solveWith("").choices, testing::Each(testing::Not(HasSubstr("BGCRODR_OPTIONS"))));
}

TEST_F(Environment, AFileMayHaveCommentsAndQuotesAndBeEdited) {
  const std::string tolerance = "Convergence Tolerance=1e-11 # tight; very\n";
  EXPECT_THAT(
      solveWith(fileWith("edited", tolerance + "Timer Label = \"a; b #c\" # d\nNum Blocks='7'"))
          .choices,
      testing::Contains(HasSubstr("Timer Label = a; b #c; Num Blocks = 7: set by")));
  world().barrier();
  EXPECT_EQ(solveWith(fileWith("edited", tolerance + "Num Blocks=8")).numBlocks, 8);
}

TEST_F(Environment, AnErrorOfOneRankIsThatOfAll) {
  for (const auto& [value, cause] :
       Parameters{{"Num Block=3", "did you mean \"Num Blocks\""},
                  {"Num Blocks=0", "from 1"},
                  {"Num Blocks=3; fast", "is not NAME=VALUE"},
                  {folder / "none", "No such file"},
                  {folder / "", "directory"},
                  {fileWith("wide", std::string("\xFF\xFEN\0", 4)), "UTF-16"},
                  {fileWith("bad.xml", "<ParameterList><Param"), "XML"}}) {
    const std::string mine = world().rank() + 1 == world().size() ? value : "";
    EXPECT_THAT(errorOf([&] { solveWith(mine); }),
                testing::AllOf(HasSubstr("BGCRODR_OPTIONS: "), HasSubstr(cause)));
  }
}

TEST_F(Environment, RanksMustHaveTheSameSettings) {
  if (world().size() == 1) GTEST_SKIP() << "one rank agrees with itself";
  EXPECT_THAT(errorOf([&] { solveWith(world().rank() == 0 ? "Num Blocks=3" : ""); }),
              HasSubstr("different settings"));
}

}  // namespace
}  // namespace bgcrodr::test

// What a sequence says about itself.
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

TEST(SequenceSummary, CountsSolvesAndStepsAndNamesWhatWasNotCopied) {
  Harness<double> h;
  EXPECT_EQ(h.manager.getSequenceSummary(), "");
  h.a = generalMatrix(100);
  h.right = [](const Matrix<double>& x) { return times(0.5, x); };
  std::vector<int> steps;
  for (int system = 1; system <= 3; ++system) {
    if (system == 3) h.set({{"Maximum Iterations", "2"}});
    h.solve(randomMatrix(100, 2, system));
    steps.push_back(h.report().iterations);
  }
  const std::string text = h.manager.getSequenceSummary();
  EXPECT_THAT(text, HasSubstr("solves: 3, of which 1 did not converge"));
  EXPECT_THAT(text, HasSubstr("steps: " + std::to_string(steps[0] + steps[1] + steps[2]) +
                              ", of which " + std::to_string(steps[0]) + " in the first"));
  EXPECT_THAT(text, HasSubstr("solves that recycled a space: 2"));
  EXPECT_THAT(text, HasSubstr("renewals of the preconditioner"));
  EXPECT_THAT(text, testing::ContainsRegex("% in the matrix's own apply: .*bgcrodr::accelerate"));
  EXPECT_THAT(text, HasSubstr("% in the right preconditioner's own apply"));
}

TEST(SequenceSummary, IsPrintedOnceAtTheEndAndOnlyOnRequest) {
  for (const bool isAsked : {false, true}) {
    testing::internal::CaptureStdout();
    {
      Harness<double> h(Parameters{{"Sequence Summary", isAsked ? "true" : "false"}});
      h.a = generalMatrix(40);
      for (int system = 1; system <= 2; ++system) h.solve(randomMatrix(40, 1, system));
    }
    const std::string text = testing::internal::GetCapturedStdout();
    EXPECT_EQ(text.find("solves: 2,") != std::string::npos, isAsked && world().rank() == 0);
    EXPECT_EQ(text.find("summary of a sequence"), text.rfind("summary of a sequence"));
  }
}

// Other tests would have used up the one warning of their process.
TEST(InAFreshProcess, DISABLED_ANewSolverForEverySystemIsToldSoOnce) {
  const auto warnings = [](const char* name, int rows) {
    Harness<double> h(Parameters{{"Sequence Name", name}});
    h.a = generalMatrix(rows);
    EXPECT_TRUE(h.solves(randomMatrix(rows, 1, 1)));
    return testing::PrintToString(h.report().warnings);
  };
  for (int system = 0; system < 6; ++system) {
    EXPECT_EQ(warnings("named", 30), "{}");
    EXPECT_EQ(warnings("", 31 + system), "{}");
  }
  for (int system = 0; system < 6; ++system)
    EXPECT_EQ(warnings("", 40).find("Sequence Name") != std::string::npos, system == 3);
}

}  // namespace
}  // namespace bgcrodr::test

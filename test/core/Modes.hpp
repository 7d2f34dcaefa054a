// Every way of solving that a user can choose.
#pragma once

#include "core/Harness.hpp"

namespace bgcrodr::test {

struct Mode {
  const char* name;
  Parameters parameters;
  bool preconditionsLeft = false;

  bool has(const std::string& parameter) const { return parameters.count(parameter) > 0; }
};

inline std::ostream& operator<<(std::ostream& os, const Mode& mode) { return os << mode.name; }

inline std::vector<Mode> allModes() {
  return {{"Fused", {{"Basis Type", "Fused"}}},
          {"Sketched", {{"Basis Type", "Sketched"}}},
          {"Single", {{"Basis Type", "Sketched"}, {"Basis Precision", "Single"}}},
          {"SingleFused", {{"Basis Type", "Fused"}, {"Basis Precision", "Single"}}},
          {"SingleFlexible", {{"Flexible Gmres", "true"}, {"Basis Precision", "Single"}}},
          {"Generic", {{"Basis Type", "Generic"}}},
          {"Icgs", {{"Basis Type", "Generic"}, {"Orthogonalization", "ICGS"}}},
          {"Dgks", {{"Basis Type", "Generic"}, {"Orthogonalization", "DGKS"}}},
          {"Imgs", {{"Basis Type", "Generic"}, {"Orthogonalization", "IMGS"}}},
          {"Flexible", {{"Flexible Gmres", "true"}}},
          {"Left", {{"Basis Type", "Fused"}}, true},
          {"LeftSingle", {{"Basis Type", "Sketched"}, {"Basis Precision", "Single"}}, true},
          {"FullBlocks", {{"Partial Convergence", "false"}}},
          {"Enlarged", {{"Adaptive Block Size", "false"}, {"Block Size", "4"}}},
          {"Hybrid", {{"Enlarged Cycles", "1"}, {"Block Size", "4"}}},
          {"Largest", {{"Recycle Strategy", "Harmonic Ritz Largest"}}},
          {"Ritz", {{"Recycle Strategy", "Ritz"}}},
          {"Mixed", {{"Recycle Strategy", "Mixed"}}},
          {"Truncation", {{"Recycle Strategy", "Optimal Truncation"}}},
          {"RightHandSide", {{"Recycle Strategy", "Right-Hand Side"}}},
          {"Solutions", {{"Recycle Strategy", "Solutions"}}}};
}

class InEveryMode : public testing::TestWithParam<Mode> {
 protected:
  static constexpr int kRows = 100;

  InEveryMode() {
    configure(h);
    h.a = generalMatrix(kRows);
  }

  template <class S>
  static void configure(Harness<S>& harness) {
    harness.set(Parameters{{"Num Blocks", "12"}, {"Num Recycled Blocks", "7"}} +
                GetParam().parameters);
    if (GetParam().has("Flexible Gmres"))
      harness.right = [](const Matrix<S>& v) { return times(2, v); };
    if (!GetParam().preconditionsLeft) return;
    harness.left = [](const Matrix<S>& v) {
      std::vector<double> weights(v.rows());
      for (int i = 0; i < v.rows(); ++i) weights[i] = 3 / (1 + 4.0 * i / v.rows());
      return v.scaledRows(weights);
    };
  }

  Harness<double> h;
  const Matrix<double> b = randomMatrix(kRows, 1, 2);
  const Matrix<double> c = randomMatrix(kRows, 1, 3);
};

}  // namespace bgcrodr::test

#define BGCRODR_IN_EVERY_MODE(Suite)                               \
  class Suite : public InEveryMode {};                             \
  INSTANTIATE_TEST_SUITE_P(, Suite, testing::ValuesIn(allModes()), \
                           testing::PrintToStringParamName())

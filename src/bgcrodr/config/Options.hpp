// The parameters in typed form. Their defaults stand here and nowhere else.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bgcrodr::detail {

/// `Smaller` is the smaller of the next two, but asks for nothing that rounding forbids.
enum class Scaling { Smaller, Rhs, InitialResidual, None, UserProvided };
enum class ResidualNorm { Columns, Frobenius };
enum class Selection {
  HarmonicSmallest,
  HarmonicLargest,
  Ritz,
  Mixed,
  Solutions,
  OptimalTruncation,
  RightHandSide
};
enum class BasisType { Generic, Fused, Sketched };
enum class Precision { Full, Single };
enum class TestCombination { Seq, And, Or };
enum class Orthogonalization { Dgks, Icgs, Imgs, Simple, Tsqr };

/// An empty optional is "auto".
struct Options {
  static constexpr double kSinglePrecisionTolerance = 1e-4;

  /// A user who sets both m and k gets Algorithm 1 as it stands.
  bool followsThePaper() const { return numBlocks && numRecycled; }

  double tolerance = 1e-8;
  std::vector<double> columnTolerances;
  double absoluteTolerance = 0;
  ResidualNorm residualNorm = ResidualNorm::Columns;
  Scaling implicitScaling = Scaling::Smaller;
  std::optional<Scaling> explicitScaling;
  double userScale = 1;
  bool explicitResidualTest = true;
  int maxIterations = 10000;
  int maxRestarts = 10000;
  bool followsNullVectors = false;

  int blockSize = 8;
  bool adaptiveBlockSize = true;
  int enlargedCycles = 0;
  int enlargedSystems = 0;
  bool partialConvergence = true;
  std::optional<int> numBlocks;
  std::optional<int> numRecycled;
  double memoryBudget = 0;  ///< MiB per rank.
  bool flexible = false;
  std::optional<double> preconditionerCost;  ///< In products with the matrix.
  std::optional<double> setUpCost;           ///< Likewise.
  bool stopsForRenewal = false;

  Selection selection = Selection::HarmonicSmallest;
  std::optional<int> history;
  bool frozen = false;
  bool operatorUnchanged = false;

  std::optional<BasisType> basisType;
  std::optional<Precision> basisPrecision;
  std::optional<bool> blockOperators;
  std::optional<int> threads;
  std::optional<Orthogonalization> orthogonalization;
  double orthogonalizationConstant = -1;

  int verbosity = 0;
  int outputStyle = 0;
  int outputFrequency = -1;
  bool showMaxResidualOnly = false;
  bool printsSequenceSummary = false;
  std::string sequenceName;
  std::string timerLabel = "Belos";
  std::string dumpFolder;
  int dumpFirst = 0;
  int dumpCount = 10;

  // Accepted for the sake of stock solvers' lists.
  int deflationQuorum = 1;
  TestCombination userCombination = TestCombination::Seq;

  // No parameters, but what a face knows.
  bool isWatched = false;  ///< A status test will form iterates with the user's own preconditioner.
  bool variesByColumn = false;  ///< Each right-hand side has an operator of its own.
  /// Under `Scaling::Smaller`, the tolerance against the residual of the guess, if it is another.
  std::optional<double> guessTolerance;
  bool isPiece =
      false;  ///< The next call goes on with a solve that "Maximum Iterations" has ended.

  /// As in stock GMRES, the explicit scale counts if there is an explicit test or a left
  /// preconditioner.
  Scaling scaling(bool leftPreconditioned) const {
    return explicitResidualTest || leftPreconditioned ? explicitScaling.value_or(implicitScaling)
                                                      : implicitScaling;
  }

  bool isHybrid() const { return enlargedCycles > 0 || enlargedSystems > 0; }
};

inline const char* toString(BasisType type) {
  constexpr const char* kNames[] = {"Generic", "Fused", "Sketched"};
  return kNames[static_cast<int>(type)];
}

inline const char* toString(Precision precision) {
  return precision == Precision::Full ? "Full" : "Single";
}

}  // namespace bgcrodr::detail

// Status tests from the sublist "User Status Tests". Belos has a factory for them, but its header
// has no include guard in Trilinos 13, so a file that also uses Pseudoblock GMRES could not
// compile.
#pragma once

#include <BelosStatusTestCombo.hpp>
#include <BelosStatusTestGenResNorm.hpp>
#include <BelosStatusTestGenResSubNorm.hpp>
#include <BelosStatusTestMaxIters.hpp>
#include <Teuchos_ParameterList.hpp>
#include <initializer_list>
#include <stdexcept>
#include <string>
#include <utility>

namespace bgcrodr::detail {

template <class Scalar, class MV, class OP>
class DescribedTest {
  using Test = Belos::StatusTest<Scalar, MV, OP>;
  using Combo = Belos::StatusTestCombo<Scalar, MV, OP>;
  using Whole = Belos::StatusTestGenResNorm<Scalar, MV, OP>;
  using Part = Belos::StatusTestGenResSubNorm<Scalar, MV, OP>;
  using Magnitude = typename Teuchos::ScalarTraits<Scalar>::magnitudeType;

 public:
  explicit DescribedTest(const Teuchos::ParameterList& list) : list_(list) {}

  /// Throws std::logic_error for a description that is wrong.
  Teuchos::RCP<Test> build() {
    using Builder = Teuchos::RCP<Test> (DescribedTest::*)();
    const auto builder =
        choose<Builder>("Test Type", "",
                        {{"Combo", &DescribedTest::combination},
                         {"MaxIters", &DescribedTest::limit},
                         {"ResidualNorm", &DescribedTest::residual},
                         {"PartialResidualNorm", &DescribedTest::partialResidual}});
    return (this->*builder)();
  }

 private:
  Teuchos::RCP<Test> combination() {
    const auto all = Teuchos::rcp(new Combo(choose<typename Combo::ComboType>(
        "Combo Type", "", {{"AND", Combo::AND}, {"OR", Combo::OR}, {"SEQ", Combo::SEQ}})));
    for (int i = 0; i < list_.get<int>("Number of Tests"); ++i) {
      all->addStatusTest(DescribedTest(list_.sublist("Test " + std::to_string(i), true)).build());
    }
    return all;
  }

  Teuchos::RCP<Test> limit() {
    return Teuchos::rcp(
        new Belos::StatusTestMaxIters<Scalar, MV, OP>(list_.get<int>("Maximum Iterations")));
  }

  Teuchos::RCP<Test> residual() {
    const auto test = Teuchos::rcp(new Whole(tolerance(), quorum(), showsMaxOnly()));
    test->defineResForm(choose<typename Whole::ResType>(
                            "Residual Type", "Explicit",
                            {{"Explicit", Whole::Explicit}, {"Implicit", Whole::Implicit}}),
                        norm("Residual Norm"));
    test->defineScaleForm(scale(), norm("Scaling Norm"));
    return test;
  }

  Teuchos::RCP<Test> partialResidual() {
    const int block = list_.get("Block index", -1);
    if (block < 0) throw std::logic_error("Block GCRODR: a status test needs a \"Block index\"");
    const auto test = Teuchos::rcp(new Part(tolerance(), block, quorum(), showsMaxOnly()));
    test->defineResForm(norm("Residual Norm"));
    test->defineScaleForm(scale(), norm("Scaling Norm"));
    return test;
  }

  Magnitude tolerance() { return static_cast<Magnitude>(list_.get("Convergence Tolerance", 1e-8)); }
  int quorum() { return list_.get("Deflation Quorum", -1); }
  bool showsMaxOnly() { return list_.get("Show Maximum Residual Norm Only", false); }

  Belos::NormType norm(const char* name) {
    return choose<Belos::NormType>(
        name, "TwoNorm",
        {{"OneNorm", Belos::OneNorm}, {"TwoNorm", Belos::TwoNorm}, {"InfNorm", Belos::InfNorm}});
  }

  Belos::ScaleType scale() {
    return choose<Belos::ScaleType>(
        "Scaling Type", "Norm of Initial Residual",
        {{"None", Belos::None},
         {"Norm of RHS", Belos::NormOfRHS},
         {"Norm of Right-Hand Side", Belos::NormOfRHS},
         {"Norm of Initial Residual", Belos::NormOfInitRes},
         {"Norm of Full Initial Residual", Belos::NormOfFullInitRes},
         {"Norm of Full Scaled Initial Residual", Belos::NormOfFullScaledInitRes},
         {"Norm of Preconditioned Initial Residual", Belos::NormOfPrecInitRes},
         {"Norm of Full Preconditioned Initial Residual", Belos::NormOfFullPrecInitRes},
         {"Norm of Full Scaled Preconditioned Initial Residual",
          Belos::NormOfFullScaledPrecInitRes}});
  }

  template <class T>
  T choose(const std::string& name, const char* otherwise,
           std::initializer_list<std::pair<const char*, T>> meanings) {
    const std::string word = list_.get(name, otherwise);
    for (const auto& [known, meaning] : meanings) {
      if (word == known) return meaning;
    }
    throw std::logic_error("Block GCRODR: in \"User Status Tests\", the " + name + " \"" + word +
                           "\" is invalid");
  }

  Teuchos::ParameterList list_;
};

}  // namespace bgcrodr::detail

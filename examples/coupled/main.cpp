// example-coupled teko FILE.xml [SIMPLE|LSC|Gauss-Seidel]
// example-coupled by-hand
// example-coupled heat FILE.xml
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Tpetra_Core.hpp>
#include <iostream>

#include "Coupled.hpp"

namespace {

coupled::Run runExample(const std::vector<std::string>& words) {
  if (words == std::vector<std::string>{"by-hand"})
    return coupled::flowByHand("Block GCRODR", Teuchos::parameterList(), true, 6, 3);
  if (words.size() < 2 || (words[0] != "teko" && words[0] != "heat"))
    throw std::invalid_argument("usage: example-coupled teko|heat FILE.xml, or by-hand");
  const auto list = Teuchos::getParametersFromXmlFile(words[1]);
  if (words[0] == "heat") return coupled::heatWithNox(list, 16, 4);
  if (words.size() > 2)
    list->sublist("Preconditioner Types").sublist("Teko").set("Inverse Type", words[2]);
  return coupled::flowWithTeko(list, 6, 3);
}

}  // namespace

int main(int argc, char** argv) try {
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const coupled::Run run = runExample({argv + 1, argv + argc});
  if (Tpetra::getDefaultComm()->getRank() == 0)
    std::cout << run.steps << " steps, worst residual " << run.residual << '\n';
  return run.residual <= 1.01e-8 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}

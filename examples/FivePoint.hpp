#pragma once

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

/// Convection and diffusion on a square grid, plus `shift` times the identity.
inline Teuchos::RCP<Tpetra::CrsMatrix<double>> fivePoint(int side, double wind = 0,
                                                         double shift = 0) {
  const auto map = Teuchos::rcp(
      new Tpetra::Map<>(static_cast<std::size_t>(side) * side, 0, Tpetra::getDefaultComm()));
  auto a = Teuchos::rcp(new Tpetra::CrsMatrix<double>(map, 5));
  for (auto row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
    const auto add = [&](auto column, double value) {
      a->insertGlobalValues(row, 1, &value, &column);
    };
    add(row, 4 + shift);
    if (row % side > 0) add(row - 1, -1 - wind);
    if (row % side + 1 < side) add(row + 1, -1 + wind);
    if (row >= side) add(row - side, -1);
    if (row / side + 1 < side) add(row + side, -1);
  }
  a->fillComplete();
  return a;
}

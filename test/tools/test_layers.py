"""The shape that docs/architecture.md describes."""
import re
import unittest

from support import ROOT

LIBRARY = ROOT / "src/bgcrodr"
CORE = ["View.hpp ZeroPivot.hpp Report.hpp", "support", "HostAccess.hpp", "dense", "kernels", "config", "policy",
        "operators", "interface", "fields", "basis", "recycle", "solver"]
FACE = ["Config.hpp Sequences.hpp", "access", "belos", "BlockGCRODRIter.hpp BlockGCRODRSolMgr.hpp Factory.hpp",
        "adapters Tpetra.hpp Epetra.hpp Host.hpp Stratimikos.hpp"]
LAYERS = {part: number for number, parts in enumerate(CORE + FACE) for part in parts.split()}


def includes(name):
    path = LIBRARY / name
    return re.findall(r'#include "bgcrodr/(.*?)"', path.read_text()) if path.exists() else []


def layer(name):
    return LAYERS[name.split("/")[0]]


class Layers(unittest.TestCase):
    def test_includes_point_one_way_and_the_core_has_no_trilinos(self):
        for path in LIBRARY.rglob("*.[ch]pp"):
            name = str(path.relative_to(LIBRARY))
            for other in includes(name):
                self.assertLessEqual(layer(other), layer(name), f"{name} includes {other}")
            if layer(name) < len(CORE):
                self.assertNotRegex(path.read_text(), "#include <(Belos|Teuchos|Tpetra|Kokkos)", name)

    def test_a_program_sees_neither_the_rules_nor_the_algorithm(self):
        seen, waiting = set(), {"Tpetra.hpp"}
        while waiting:
            seen |= waiting
            waiting = {other for name in waiting for other in includes(name)} - seen
        self.assertFalse({name.split("/")[0] for name in seen} & {"policy", "fields", "basis", "recycle", "solver"})

#include "bgcrodr/recycle/Checkpoint.hpp"

#include "bgcrodr/policy/Controller.hpp"
#include "bgcrodr/support/AtomicFile.hpp"
#include "core/Harness.hpp"

namespace bgcrodr::test {
namespace {

using H = Harness<double>;

class Checkpoint : public testing::Test {
 protected:
  Checkpoint() {
    first.a = second.a = generalMatrix(100);
    first.solve(randomMatrix(100, 2, 2));
    first.manager.saveRecycleSpace(path);
    second.pose(next);
  }

  std::string errorAfterWriting(const std::string& bytes) {
    world().barrier();
    if (world().rank() == 0) detail::writeFile(path, bytes);
    return errorOf([&] { first.manager.loadRecycleSpace(path); });
  }

  const TemporaryFolder folder;
  const std::string path = folder / "space";
  const Matrix<double> next = randomMatrix(100, 2, 3);
  H first{{{"Num Blocks", "8"}}};
  H second{{{"Num Blocks", "8"}}};
};

TEST_F(Checkpoint, ResumesOnAnotherSpreadOfRowsAndAnotherBasis) {
  second.reversesRows = true;
  second.set({{"Basis Type", "Generic"}});
  second.pose(next);
  second.manager.loadRecycleSpace(path);
  EXPECT_EQ(normOf(H::gather(*second.manager.getRecycleSpace()) -
                   H::gather(*first.manager.getRecycleSpace())),
            0);
  EXPECT_TRUE(first.solves(next));
  EXPECT_TRUE(second.solves(next));
  EXPECT_NEAR(second.report().iterations, first.report().iterations, 1);
}

TEST_F(Checkpoint, EmptySpaceReplacesAFullOne) {
  second.manager.saveRecycleSpace(path);
  first.manager.loadRecycleSpace(path);
  EXPECT_TRUE(first.manager.getRecycleSpace().is_null());
  EXPECT_TRUE(first.solves(next));
  EXPECT_TRUE(second.solves(next));
  EXPECT_EQ(first.applies, second.applies);
}

TEST_F(Checkpoint, DamagedFileChangesNothing) {
  const Matrix<double> before = H::gather(*first.manager.getRecycleSpace());
  const std::string good = contentsOf(path);
  for (const std::size_t length :
       {std::size_t{0}, std::size_t{20}, good.size() / 2, good.size() - 1}) {
    EXPECT_THAT(errorAfterWriting(good.substr(0, length)), HasSubstr("truncated"));
  }
  EXPECT_THAT(errorAfterWriting(good + "more"), HasSubstr("damaged"));
  EXPECT_THAT(errorAfterWriting(std::string(100, 'x')), HasSubstr("not a recycle space"));
  for (std::size_t at = 0; at < good.size(); at += at < 64 ? 1 : 997) {
    std::string bad = good;
    bad[at] = static_cast<char>(bad[at] ^ 0x80);
    EXPECT_THAT(errorAfterWriting(bad), HasSubstr(path)) << at;
  }
  EXPECT_EQ(normOf(H::gather(*first.manager.getRecycleSpace()) - before), 0);
}

TEST_F(Checkpoint, MismatchesAreNamed) {
  second.a = generalMatrix(9);
  second.pose(randomMatrix(9, 1, 1));
  EXPECT_THAT(errorOf([&] { second.manager.loadRecycleSpace(path); }),
              HasSubstr("length 100, but the problem has 9"));
  Harness<float> single;
  single.a = generalMatrix<float>(100);
  single.pose(randomMatrix<float>(100, 1, 1));
  EXPECT_THAT(errorOf([&] { single.manager.loadRecycleSpace(path); }),
              HasSubstr("double vectors, but the problem is float"));
  EXPECT_THAT(errorOf([&] { first.manager.loadRecycleSpace(folder / "none"); }),
              HasSubstr("cannot read"));
  EXPECT_THAT(errorOf([&] { first.manager.saveRecycleSpace(folder / "none/space"); }),
              HasSubstr("cannot write"));
}

// The file holds the first two eigenvectors of diag(1, 2, 3, 4).
TEST(StoredCheckpoint, Version1) {
  H h(Parameters{{"Freeze Recycle Space", "true"}});
  h.a = Matrix<double>::diagonal({1, 2, 3, 4});
  h.pose(randomMatrix(4, 1, 1));
  h.manager.loadRecycleSpace(BGCRODR_SOURCE_DIR "/test/data/version1.space");
  EXPECT_EQ(h.run(), Reason::Converged);
  EXPECT_EQ(h.report().iterations, 2);
  const auto values = h.manager.getRitzValues();
  ASSERT_EQ(values.size(), 2U);
  EXPECT_NEAR(values[0].real(), 1, 1e-12);
  EXPECT_NEAR(values[1].real(), 2, 1e-12);
}

// From a solve of diag(1, 2, 3, 4) x = ones with k = 2.
void expectSolveOfOnes(const std::string& path) {
  H h;
  h.a = Matrix<double>::diagonal({1, 2, 3, 4});
  Matrix<double> b(4, 1);
  for (int i = 0; i < 4; ++i) b(i, 0) = 3;
  h.pose(b);
  h.manager.loadRecycleSpace(path);
  const Matrix<double> u = H::gather(*h.manager.getRecycleSpace());
  EXPECT_EQ(u.cols(), 2);
  EXPECT_LT(normOf(u.rowRange(2, 2)), 1e-12);
  EXPECT_TRUE(h.solves(b));
  EXPECT_EQ(h.report().guessVectors, 1);
  EXPECT_EQ(h.report().iterations, 0);

  auto learnt = detail::loadCheckpoint<double>(path, h.problem->getRHS()->layout()).learnt;
  const detail::Controller::Learnt restored = detail::Controller(learnt).learnt();
  // These two turned an aid off for good, which no ledger does.
  for (const char* name : {"single has failed", "was misled"}) learnt.erase(name);
  EXPECT_THAT(restored, testing::IsSupersetOf(learnt));
  for (const char* name :
       {"systems", "cycles", "steps factor", "recycled factor", "operator changes"})
    EXPECT_EQ(learnt[name], 1) << name;
}

TEST(StoredCheckpoint, Version2) {
  expectSolveOfOnes(BGCRODR_SOURCE_DIR "/test/data/version2.space");
}
TEST(StoredCheckpoint, Version3) {
  expectSolveOfOnes(BGCRODR_SOURCE_DIR "/test/data/version3.space");
}

}  // namespace
}  // namespace bgcrodr::test

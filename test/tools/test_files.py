"""Files as other programs write them."""
import io
import json
import lzma
import tarfile
import zipfile

import numpy as np
import scipy.io
import scipy.sparse

from support import SHARED, ToolTest, needs_shared


def petsc(*objects, scalar=">f8"):
    data = b""
    for item in objects:
        if scipy.sparse.issparse(item):
            integers, values = [1211216, *item.shape, item.nnz, *np.diff(item.indptr), *item.indices], item.data
        else:
            integers, values = [1211214, len(item)] if item.ndim == 1 else [1211216, *item.shape, -1], item
        data += np.array(integers, ">i4").tobytes() + values.astype(scalar).tobytes()
    return data


class Files(ToolTest):
    a = scipy.sparse.diags([-1.5, 4, -0.25], [-1, 0, 2], shape=(12, 12), format="csr")
    b = np.arange(12.0) - 3

    def assert_solution(self, index, a, b):
        x = scipy.io.mmread(self.folder / f"x/x_{index}.mtx")
        np.testing.assert_allclose(a @ x, b.reshape(12, -1), atol=1e-6)

    def notes(self):
        return " ".join(json.loads((self.folder / "out.json").read_text())["notes"])

    def market(self, item):
        text = io.BytesIO()
        scipy.io.mmwrite(text, item)
        return text.getvalue()

    def tar(self, name, *members, form=tarfile.GNU_FORMAT):
        """A member is (name, bytes) or (name, type, target)."""
        with tarfile.open(self.folder / name, "w", format=form) as archive:
            for path, *rest in members:
                info = tarfile.TarInfo(path)
                if len(rest) == 2:
                    info.type, info.linkname = rest
                else:
                    info.size = len(rest[0])
                archive.addfile(info, io.BytesIO(rest[0]) if info.size else None)
        return name

    def test_no_member_of_an_archive_is_lost(self):
        a, b = self.market(self.a), self.market(self.b[:, None])
        with zipfile.ZipFile(self.folder / "names.zip", "w") as archive:
            archive.writestr("größe/größe.mtx", a)
            archive.writestr("größe/größe_b.mtx", b)
        long = "p" * 96
        for name in ("names.zip",
                     self.tar("hard", ("p/p.mtx", a), ("data/load.mtx", b),
                              ("p/p_b.mtx", tarfile.LNKTYPE, "data/load.mtx")),
                     self.tar("soft", ("./p/p_b.mtx", tarfile.SYMTYPE, "../load"), ("./p/p.mtx", a), ("./load", b)),
                     self.tar("long", (f"{long}.mtx", a), (f"{long}_b.mtx", b)),
                     self.tar("pax", ("é.mtx", a), ("é_b.mtx", b), form=tarfile.PAX_FORMAT)):
            self.solve(name)
            self.assert_solution(0, self.a, self.b)
        self.solve(self.tar("a.tar", ("a.mtx", a)), "--rhs", self.tar("b.tar", ("b.txt", b)))
        self.assert_solution(0, self.a, self.b)
        outside = self.tar("outside", ("p.mtx", a), ("p_b.mtx", tarfile.SYMTYPE, "../p_b.mtx"))
        self.assertIn("p_b.mtx", self.run_tool("bgcrodr", "solve", outside, status=2).stderr)
        self.assertIn("pipe", self.run_tool("bgcrodr", "solve", self.tar(
            "other", ("p.mtx", a), ("pipe", tarfile.FIFOTYPE, ""))).stderr)

    def test_hypre_writes_a_file_per_rank(self):
        for rank, (first, end) in enumerate(((0, 5), (5, 5), (5, 12))):
            rows = self.a[first:end].tocoo()
            self.write(f"A.0000{rank}", f"{first} {end - 1} {first} {end - 1}\n" + "".join(
                f"{first + i} {j} {value:.14e}\n" for i, j, value in zip(rows.row, rows.col, rows.data)))
            self.write(f"b.0000{rank}", f"{first} {end - 1}\n" + "".join(
                f"{i} {self.b[i]:.14e}\n" for i in range(first, end)))
        for words in (["."], ["A.00000", "A.00001", "A.00002", "--rhs", "b.00000"]):
            self.assertEqual(len(self.solve(*words)), 1)
            self.assert_solution(0, self.a, self.b)

    def test_zstandard_may_start_with_a_skippable_frame(self):
        a = self.market(self.a)
        stored = b"\x28\xb5\x2f\xfd\x00\x50" + (8 * len(a) + 1).to_bytes(3, "little") + a
        (self.folder / "a.zst").write_bytes(b"\x50\x2a\x4d\x18\x04\0\0\0skip" + stored)
        self.solve("a.zst")
        self.assert_solution(0, self.a, np.ones(12))

    def test_petsc_sequence_in_one_file(self):
        block = np.column_stack([self.b, self.b**2])
        (self.folder / "f").write_bytes(petsc(self.a, self.b, 2 * self.a, block))
        self.assertEqual(len(self.solve("f", ranks=2)), 2)
        self.assert_solution(0, self.a, self.b)
        self.assert_solution(1, 2 * self.a, block)
        self.assertEqual(self.notes(), "")

    def test_petsc_files_of_doubles_draw_no_note(self):
        rough = self.a.copy()
        rough.data *= np.random.default_rng(1).lognormal(0, 0.1, rough.nnz)
        dyadic = (self.a / 4 + scipy.sparse.eye(12, k=1) / 4096).tocsr()
        for a in (0.1 * self.a, 4096 * self.a, dyadic, 2.1e11 * rough, rough.astype(np.float32).astype(float)):
            (self.folder / "f").write_bytes(petsc(a, self.b))
            self.solve("f")
            self.assert_solution(0, a, self.b)
            self.assertEqual(self.notes(), "")

    def test_petsc_complex_floats_are_read_or_refused(self):
        a = self.a.astype(np.complex64)
        a.data += 0.1j * np.random.default_rng(2).standard_normal(a.nnz).astype(np.float32)
        (self.folder / "a").write_bytes(petsc(a, scalar=">c8"))
        (self.folder / "b").write_bytes(petsc(np.ones(12), scalar=">c8"))
        self.solve("a", "--rhs", "b")
        self.assert_solution(0, a, np.ones(12))
        shifted = (self.a + 0.5j * scipy.sparse.identity(12)).tocsr()
        (self.folder / "a").write_bytes(petsc(shifted, self.b, scalar=">c8"))
        self.assertIn("--petsc-scalar", self.run_tool("bgcrodr", "solve", "a", status=2).stderr)
        self.solve("a", "--petsc-scalar", "complex-float")
        self.assert_solution(0, shifted, self.b)

    def test_what_numpy_and_scipy_save(self):
        block = np.column_stack([self.b, self.b**2])
        cases = [(self.a, self.b), (self.a.tocsc().astype(np.float32), block), (self.a.todia(), block.astype(">i2")),
                 (self.a.tocoo() * (1 + 2j), np.asfortranarray(block * 1j, np.complex64)),
                 (self.a.tobsr((2, 3)), self.b[None, :]), ((4 * self.a).astype(np.int64), self.b > 0)]
        for i, (a, b) in enumerate(cases):
            scipy.sparse.save_npz(self.folder / f"A_{i}.npz", a, compressed=i % 2 == 0)
            np.save(self.folder / f"b_{i}.npy", b)
        np.save(self.folder / "A_6.npy", self.a.toarray())
        np.savez(self.folder / "b_6.npz", load=self.b)
        np.savez_compressed(self.folder / "A_7.npz", A=self.a.toarray().T, b=block)
        self.solve(".")
        for i, (a, b) in enumerate([*cases, (self.a, self.b), (self.a.T, block)]):
            self.assert_solution(i, a, b)

    def test_numpy_files_that_cannot_be_read_say_why(self):
        np.savez(self.folder / "object.npz", self.a)
        np.savez(self.folder / "parts.npz", data=self.a.data, indices=self.a.indices, indptr=self.a.indptr)
        np.savez(self.folder / "outside.npz", format="coo", shape=[2, 2], data=[1.0], row=[2], col=[0])
        np.save(self.folder / "nan.npy", np.full((2, 2), np.nan))
        np.save(self.folder / "cube.npy", np.ones((2, 2, 2)))
        (self.folder / "cut.npy").write_bytes((self.folder / "cube.npy").read_bytes()[:-1])
        for name, cause in (("object.npz", "save_npz"), ("parts.npz", "data.npy, indices.npy"), ("nan.npy", "NaN"),
                            ("outside.npz", "outside"), ("cube.npy", "3 dimensions"), ("cut.npy", "truncated")):
            self.assertIn(cause, self.run_tool("bgcrodr", "solve", name, status=2).stderr)

    def test_petsc_preconditioning_matrix(self):
        (self.folder / "f").write_bytes(petsc(self.a, scipy.sparse.identity(12, format="csr"), self.b))
        plain = self.solve("f")[0]["iterations"]
        self.assertEqual(self.solve("f", "--precond", "RILUK", ranks=2)[0]["iterations"], plain)
        self.assert_solution(0, self.a, self.b)
        self.assertIn("A, P, b", self.notes())

    def test_archives(self):
        for name, item in (("p", self.a), ("p_b", self.b[:, None]), ("p_coord", self.b[:, None])):
            scipy.io.mmwrite(self.folder / f"{name}.mtx", item)
        with tarfile.open(self.folder / "p.tar.gz", "w:gz") as tar, zipfile.ZipFile(self.folder / "p.zip", "w") as zip:
            for path in self.folder.glob("*.mtx"):
                tar.add(path, f"p/{path.name}")
                zip.write(path, f"p/{path.name}")
        for name in ("p.tar.gz", "p.zip"):
            self.solve(name)
            self.assert_solution(0, self.a, self.b)
            self.assertIn("p_coord.mtx", self.notes())
        packed = lzma.compress((self.folder / "p.mtx").read_bytes())
        (self.folder / "p.xz").write_bytes(packed)
        self.solve("p.xz", "--rhs", "p.zip")
        self.assert_solution(0, self.a, self.b)
        (self.folder / "p.xz").write_bytes(packed[:-30])
        self.assertIn("truncated", self.run_tool("bgcrodr", "solve", "p.xz", status=2).stderr)

    def test_what_scipy_writes(self):
        scipy.io.hb_write(str(self.folder / "single.hb"), self.a.astype(np.float32).tocsc())
        self.solve("single.hb")
        self.assert_solution(0, self.a, np.ones(12))
        unsigned = abs(4 * self.a).astype(np.uint32)
        scipy.io.mmwrite(self.folder / "unsigned.mtx", unsigned)
        self.solve("unsigned.mtx")
        self.assert_solution(0, unsigned, np.ones(12))

    @needs_shared
    def test_petscs_own_samples(self):
        for name in ("ns-real", "nh-complex"):
            self.solve(SHARED / f"matrices/petsc/{name}-int32-float64")
            twin = scipy.io.mmread(self.folder / "x/x_0.mtx")
            self.solve(SHARED / f"matrices/petsc/{name}-int32-float32")
            np.testing.assert_allclose(scipy.io.mmread(self.folder / "x/x_0.mtx"), twin, rtol=1e-3, atol=1e-5)

"""The C++ tests that need mpirun. They run on this machine alone, as those of test_mpi.py do."""

from support import BIN, MPIRUN, InFolder


class Ranks(InFolder):
    def test_the_collector(self):
        for ranks in 1, 2, 4:
            self.call(MPIRUN, "-n", ranks, BIN / "rpg_tests", "[mpi]")

    def test_finalizing_mpi_before_the_world_ends(self):
        self.call(MPIRUN, "-n", 2, BIN / "rpg_tests", "[finalize]")

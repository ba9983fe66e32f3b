"""The C++ tests that need mpirun. They run on this machine alone, as those of test_mpi.py do."""

from support import BIN, MPIRUN, InFolder


class Ranks(InFolder):
    def test_the_collector(self):
        for ranks in 1, 2, 4:
            # Left alone, Catch2 3 shuffles the tests differently on each rank.
            self.call(MPIRUN, "-n", ranks, BIN / "rpg_tests", "[mpi]", "--order", "decl")

    def test_finalizing_mpi_before_the_world_ends(self):
        self.call(MPIRUN, "-n", 2, BIN / "rpg_tests", "[finalize]")

"""Misuse that must stop the build, with a message that names the cause."""

from support import COMPILE, ROOT, InFolder

PRELUDE = """
#include <rpg/rpg.hpp>
#include "envs/cart_pole.hpp"
using Agent = rpg::Trpo<rpg::CategoricalPolicy>;
struct Empty {};
struct Counting { int n; void inspect(const rpg::Evidence&, rpg::Verdict&) { ++n; } };
"""

MISUSES = {
    "ProgressCallback": """void f(Agent& a, rpg::Collector<envs::CartPole>& c) {
                               rpg::train(a, c, {}, [](int) {}); }""",
    "Env<": "rpg::Collector<Empty>* no_env;",
    "Filter<": "rpg::Trpo<rpg::GaussianPolicy, Empty>* no_filter;",
    "Attack<": "rpg::Collector<envs::CartPole, Empty>* no_attack;",
    "needs serialize(": """void f(rpg::Trpo<rpg::GaussianPolicy, Counting>& a, rpg::Archive& b) {
                               a.serialize(b); }""",
    "SquashedGaussianPolicy is for Sac;":
        "auto size = sizeof(rpg::Ppo<rpg::SquashedGaussianPolicy>);",
    "Discrete CategoricalPolicy": "rpg::GaussianPolicy mismatched{envs::CartPole{}};",
}


class CompileErrors(InFolder):
    def errors(self, source, *flags):
        return self.call(*COMPILE, "-DRPG_COMPILED", "-I", ROOT / "examples", *flags,
                         "-fsyntax-only", "-xc++", "-", input=source, status=1)

    def test_a_type_that_misses_a_concept_is_told_which(self):
        errors = self.errors(PRELUDE + "\n".join(MISUSES.values()))
        for cause in MISUSES:
            self.assertRegex(errors, f"(required for|satisfy|static.assert).*{cause[:-1]}")

    def test_fast_math_is_refused(self):
        errors = self.errors("#include <rpg/core/types.hpp>", "-ffast-math")
        self.assertIn("drop -ffast-math", errors)

"""The three learners."""

from typing import Any, Unpack

from ._adapter import EnvSource
from ._agent import Agent
from ._files import FilePath, file_in, read_checkpoint
from ._keywords import PpoOptions, SacOptions, TrpoOptions
from ._run_folder import fingerprint
from ._saved import SavedAgent


class Ppo(Agent):
    __doc__ = f"""Proximal policy optimisation, for Box or discrete actions. See also `Agent`.

    {PpoOptions.__doc__}"""

    _algorithm = "ppo"

    def __init__(self, env: EnvSource, **options: Unpack[PpoOptions]) -> None:
        super().__init__(env, options)


class Trpo(Agent):
    __doc__ = f"""Trust region policy optimisation, for Box or discrete actions. See also `Agent`.

    {TrpoOptions.__doc__}"""

    _algorithm = "trpo"

    def __init__(self, env: EnvSource, **options: Unpack[TrpoOptions]) -> None:
        super().__init__(env, options)


class Sac(Agent):
    __doc__ = f"""Soft actor-critic, for a bounded Box of actions. See also `Agent`.

    {SacOptions.__doc__}"""

    _algorithm = "sac"

    def __init__(self, env: EnvSource, **options: Unpack[SacOptions]) -> None:
        super().__init__(env, options)


def load(path: FilePath, env: EnvSource | None = None, **options: Any) -> Agent:
    """Reads an agent that `Agent.save` wrote, or the one in the folder of a run.

    It can act at once. To learn or evaluate it needs `env`, unless it was made from a registered
    id. `options` replace the saved ones, for fine-tuning. A damaged file, an environment with other
    spaces, or an option that the saved state has fixed, is a ValueError.
    """
    file = file_in(path)
    saved = SavedAgent.read(read_checkpoint(file), file.stat().st_size, str(path))
    kinds: dict[str, type[Agent]] = {"ppo": Ppo, "trpo": Trpo, "sac": Sac}
    agent = Agent.__new__(kinds[saved.algorithm])
    agent._restore(saved, env, options)
    agent._fingerprints.add(fingerprint(file) or b"")
    return agent

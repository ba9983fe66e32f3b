"""Writes rpg/_keywords.py, which lists the learners' keywords for type checkers and for help().

The build runs this with the folder of the extension module, where it also writes the result.
"""

import importlib
import sys
import textwrap
from pathlib import Path
from typing import Any


def entry(keyword: Any, is_for_box: bool) -> str:
    """The lines of one keyword in a docstring."""
    head = f"{keyword.name}: {keyword.annotation} = {keyword.value!r}"
    sentences = [keyword.help]
    if keyword.range and keyword.range != "(-inf, inf)":
        subject = "Each number" if isinstance(keyword.value, list) else "It"
        sentences.append(f"{subject} lies in {keyword.range}.")
    if is_for_box:
        sentences.append("It is only for a Box of actions.")
    if keyword.alias:
        sentences.append(f"It may also be given as {keyword.alias}.")
    return "\n".join([textwrap.fill(head, 92, subsequent_indent=" " * 8),
                      textwrap.indent(textwrap.fill(" ".join(sentences), 88), "    ")])


def typed_dict(core: Any, algorithm: str) -> str:
    keywords = core.Options(algorithm, False, {}).keywords()
    for_any = {keyword.name for keyword in core.Options(algorithm, True, {}).keywords()}
    entries = [entry(keyword, keyword.name not in for_any) for keyword in keywords]
    owner, trials = (("learn_offline", []) if algorithm == "offline"
                     else (algorithm.title(), [core.attack_help(), core.fault_help()]))
    doc = "\n\n".join([f"The keywords of `{owner}`, with their defaults.", "\n".join(entries),
                       *trials])
    members = "".join(f"{keyword.name}: {keyword.annotation}\n" for keyword in keywords)
    body = textwrap.indent(f'"""{doc}\n"""\n\n{members}', "    ")
    return f"\n\nclass {algorithm.title()}Options(TypedDict, total=False):\n{body}"


def main() -> None:
    folder = sys.argv[1]
    sys.path.insert(0, folder)
    core = importlib.import_module("_core")
    text = ('"""The build writes this file from the declarations of the C++ options."""\n\n'
            "from collections.abc import Sequence\nfrom typing import Literal, TypedDict\n")
    text += "".join(typed_dict(core, algorithm) for algorithm in ("ppo", "trpo", "sac", "offline"))
    Path(folder, "_keywords.py").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()

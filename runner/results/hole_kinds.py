"""What each kind of hole means, and what a user can do about it."""

from typing import NamedTuple


class Kind(NamedTuple):
    why: str
    advice: str
    merges: bool = False
    """Things were merged to bound the cost, which adds calls and loses none."""
    runs_unseen_code: bool = False
    """It may run code of any content, and so get at any outside API."""


KINDS = {
    "unresolved": Kind(
        "no target is known for this call",
        "`jscfa why` shows where the value was lost; a model (--models) can supply it",
    ),
    "unknown-key": Kind(
        "the key is not known, so the flow was held back",
        "write the keys as constants, or try a finer policy for this function (--select)",
    ),
    "saturated": Kind(
        "it had too many values, which were merged into a pool",
        "`jscfa diagnose` finds where they meet; --exclude leaves out a bundle that you do not need",
        merges=True,
    ),
    "crowded": Kind(
        "too many merged functions meet here to follow them all",
        "`jscfa diagnose` finds where they meet; --exclude leaves out a bundle that you do not need",
    ),
    "merged": Kind(
        "the function had too many contexts, which were merged",
        "give it a policy with fewer contexts (--select), or let `jscfa tune` choose",
        merges=True,
    ),
    "guessed": Kind(
        "the gap was filled by names, or with every property",
        "hold the guesses against a real run, with `jscfa trace` and `jscfa check`",
    ),
    "outside": Kind(
        "values are handed to code that is not analysed",
        "install the package if it is absent, or describe the function in a model (--models)",
    ),
    "compiled": Kind(
        "code is compiled from a string",
        "save the generated code to a file, and analyse it as another entry",
        runs_unseen_code=True,
    ),
    "import": Kind(
        "the module that this loads is not known",
        "analyse what it may load as further entries, or write its name as a constant",
        runs_unseen_code=True,
    ),
    "left-out": Kind(
        "the package is installed, but was left out to bound the cost",
        "--all-deps analyses it; --production or --exclude makes room for it",
        runs_unseen_code=True,
    ),
    "quoted": Kind(
        "the text of a function is taken, and may be run elsewhere",
        "move the function to a file of its own, and give that with --entry",
    ),
    "entries": Kind(
        "no entry loads most of this package, so some are probably not known",
        "name them with --entry or in jscfa.toml, after which the rest may be listed",
    ),
    "markup": Kind(
        "a string has markup whose attributes call functions by name",
        "attach the handlers with addEventListener",
    ),
    "hook": Kind(
        "this has a function that the language or the host may call by itself, such as toString",
        "`jscfa trace` shows whether a run calls it",
    ),
    "global": Kind(
        "no file in use defines this global, but some file has that name at its top",
        "import the name, or have a page load its file with <script src>",
    ),
    "named-file": Kind(
        "this names a file that nothing is seen to load",
        "if the file runs, give it with --entry or among the entries of jscfa.toml",
    ),
}
_OWN_KIND = Kind("the rules mark this place as a hole", "see the rules that put out this kind")


def kind_named(name: str) -> Kind:
    """A user's rules may put out any kind."""
    return KINDS.get(name, _OWN_KIND)

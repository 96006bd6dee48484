"""What a run asks of the extractor, in plain values that can be sent to the scout."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jscfa.extractor.facts import Program
    from jscfa.options import Options

Request = dict[str, Any]
_PASSED_ON = ("deps", "include", "exclude", "gitignore", "production", "all_deps")


def request_for(options: "Options", ordered: bool = False) -> Request:
    """`options` are resolved. Rules of the user's own may need the `ordered` facts although no flag asks for them."""
    return {
        "paths": options.paths,
        "root": options.root,
        "cache": options.cache,
        "ordered": ordered or options.values or options.flow_sensitive or options.typestate is not None,
        "unroll": options.unroll,
        "keywords": {"entries": options.entry} | {name: getattr(options, name) for name in _PASSED_ON},
    }


def read_program(request: Request, **keywords: Any) -> "Program":
    """`keywords` are more of those of `extract`."""
    from jscfa.extractor.options import LoweringOptions
    from jscfa.extractor.program import extract

    if request["cache"]:
        from jscfa.cache import cache_dir

        keywords["cache"] = cache_dir() / "facts"
    options = LoweringOptions(ordered=request["ordered"], unroll=request["unroll"])
    paths = [Path(path) for path in request["paths"]]
    return extract(paths, Path(request["root"]), options=options, **request["keywords"], **keywords)

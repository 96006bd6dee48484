"""`jscfa rules`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from jscfa.atomic import replacing
from jscfa.cli import parameters
from jscfa.cli.output import print_rows
from jscfa.cli.terminal import printable
from jscfa.errors import JscfaError
from jscfa.options import Options

command = typer.Typer(help="List the policies, and write out or describe the Datalog rules.", rich_markup_mode=None)


@command.command("list")
def list_policies(
    row_format: parameters.Format = "table",
    switches: Annotated[bool, typer.Option("--switches", help="List only the approximations and repairs.")] = False,
) -> None:
    """List the policies that -s takes, and the approximations and repairs that --without turns off."""
    from jscfa.rules.policy_names import FAMILIES
    from jscfa.rules.switches import SWITCHES

    def print_switches() -> None:
        rows = [(switch.name, switch.sort, switch.summary, f"{switch.file}.dl") for switch in SWITCHES]
        print_rows(("name", "sort", "summary", "file"), rows, row_format)

    if switches:
        print_switches()
        return
    rows = [(family.name, family.context, family.component, f"policies/{family.files[-1]}.dl") for family in FAMILIES]
    rows.append(("A+B", "those of both policies, as in 1-cfa+arg1", "Both", "policies/both.dl"))
    rows.append(("A+Hh", "as A; objects keep H elements of it, as in 2-obj+1h", "Policy", "policies/policy.dl"))
    print_rows(("policy", "context", "component", "file"), rows, row_format)
    # CSV and JSON hold one table.
    if row_format == "table":
        print()
        print_switches()


@command.command()
@parameters.with_options("switches", "layers")
def generate(
    options: Options,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder for the .dl files.")],
    sensitivities: Annotated[
        list[str] | None, typer.Option("-s", "--sensitivity", metavar="POLICY...", help="The policies. Repeatable.")
    ] = None,
    more: Annotated[list[str] | None, typer.Argument(metavar="[POLICY]...", hidden=True)] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that differ, such as edited ones.")] = False,
) -> None:
    """Write the whole analysis as one Soufflé program for each policy, named POLICY.dl."""
    from jscfa.analysis.pipeline import assembled

    programs = {
        output / f"{policy}.dl": assembled(replace(options, sensitivity=policy)).listing.encode()
        for policy in [*(sensitivities or ()), *(more or ())] or ["default"]
    }
    if output.exists() and not output.is_dir():
        raise JscfaError(f"{output}: not a folder")
    for path, program in programs.items():
        if not force and path.is_file() and path.read_bytes() != program:
            raise JscfaError(f"{path}: exists with other contents, perhaps your edits; --force replaces it")
    output.mkdir(parents=True, exist_ok=True)
    for path, program in programs.items():
        with replacing(path) as draft:
            draft.write_bytes(program)
        print(printable(str(path)))


@command.command()
def reference() -> None:
    """Print the reference of facts and relations, in Markdown."""
    from jscfa.rules.reference import reference_page

    typer.echo(reference_page().encode(), nl=False)

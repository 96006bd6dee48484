"""The call graph in the JSON format of the Jelly analyzer."""

import json

from jscfa.results.reader import Database


def jelly_json(database: Database) -> str:
    files = database.rows("SELECT path, entry FROM files WHERE status <> 'skipped' ORDER BY path")
    file_numbers = {path: number for number, (path, _) in enumerate(files)}

    def places(table: str) -> dict[int, str]:
        rows = database.rows(f"SELECT id, file, concat_ws(':', line, col, end_line, end_col) FROM {table} ORDER BY id")
        return {id: f"{file_numbers[file]}:{span}" for id, file, span in rows}

    functions, sites = places("functions"), places("call_sites")
    function_numbers = {id: number for number, id in enumerate(functions)}
    # The format knows a call by its place, so sites that share one are one call.
    call_numbers = {place: number for number, place in enumerate(dict.fromkeys(sites.values()), len(functions))}
    edges = database.rows("SELECT site_id, caller_id, callee_id FROM calls WHERE callee_id IS NOT NULL")
    graph: dict[str, object] = {
        "entries": [path for path, entry in files if entry],
        "files": list(file_numbers),
        "functions": dict(enumerate(functions.values())),
        "calls": {number: place for place, number in call_numbers.items()},
        "fun2fun": sorted({(function_numbers[caller], function_numbers[callee]) for _, caller, callee in edges}),
        "call2fun": sorted({(call_numbers[sites[site]], function_numbers[callee]) for site, _, callee in edges}),
    }
    if database.partial_warning:
        graph["partial"] = True
    return json.dumps(graph) + "\n"

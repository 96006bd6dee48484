"""Generated layouts, resolved by jscfa and by the TypeScript compiler."""

import json
import os
import random
import subprocess
from pathlib import Path

import pytest
from extractor.projects import write

from jscfa.extractor.resolution.file_system import FileSystem
from jscfa.extractor.resolution.resolver import Resolver

TYPESCRIPT = Path(__file__).parents[3] / "build/tools/node_modules/typescript"
LAYOUTS = int(os.environ.get("LAYOUTS", 40))
FOLDERS = ["", "src/", "src/deep/", "web/", "gen/", "gen/deep/"]
STEMS = ["a", "util", "constants", "dual", "plain"]
ENDINGS = [".ts", ".tsx", "/index.ts", ".json", ".mts", ".cts", ".ios.ts"]
SCRIPT_ENDINGS = [".js", ".jsx", "/index.js", ".mjs"]
FORMATS = [
    {"module": "commonjs"},
    {"module": "node16"},
    {"module": "NodeNext"},
    {"module": "preserve"},
    {"module": "esnext", "moduleResolution": "bundler"},
]
PATHS = ["@/*", "@/deep/*", "@/*.js", "*", "util", "du*"]
FILE_LISTS = ["src", "web/**/*", "gen/*", "**/main.ts", "*/deep", "src/**/*.?ts", "**/d??p/*", "."]
ASK_TYPESCRIPT = """
const ts = require(process.argv[1]), fs = require('fs'), path = require('path')
const parsed = {}, host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic() {} }
function owner(config, file) {
  const project = (parsed[config] ??= ts.getParsedCommandLineOfConfigFile(config, {}, host))
  const inner = (project.projectReferences ?? []).map(each => owner(ts.resolveProjectReferencePath(each), file))
  return inner.find(Boolean) ?? (project.fileNames.includes(file) ? project : undefined)
}
const answers = JSON.parse(fs.readFileSync(0)).map(([file, form, specifier]) => {
  const options = owner(ts.findConfigFile(path.dirname(file), ts.sys.fileExists), file)?.options
  if (!options) return null
  const implied = ts.getImpliedNodeFormatForFileWorker(file, undefined, host, options)
  const format = typeof implied == 'object' ? implied : { impliedNodeFormat: implied }
  const text = { statement: `import '${specifier}'`, call: `import('${specifier}')` }[form]
  const source = ts.createSourceFile(file, text, { languageVersion: 99, ...format }, true)
  const [statement] = source.statements
  const usage = statement.moduleSpecifier ?? statement.expression.arguments[0]
  const mode = ts.getModeForUsageLocation(source, usage, options)
  const found = ts.resolveModuleName(specifier, file, options, host, undefined, undefined, mode).resolvedModule
  return found?.resolvedFileName ?? null
})
console.log(JSON.stringify(answers))
"""


def compiler_options(choose, format, up):
    def folder():
        return f"./{up}{choose.choice(FOLDERS)}"

    def targets(key):
        return [folder() + ("*" if "*" in key else choose.choice(STEMS)) for _ in range(choose.randint(1, 2))]

    options = {
        "baseUrl": folder(),
        "paths": {key: targets(key) for key in choose.sample(PATHS, 3)},
        "rootDirs": [folder() for _ in range(3)],
        "customConditions": ["source"],
        "moduleSuffixes": [".ios", ""],
    }
    return format | {name: value for name, value in options.items() if choose.random() < 0.5}


def project(choose, format, up=""):
    lists = {name: [up + each for each in choose.sample(FILE_LISTS, 2)] for name in ("include", "exclude")}
    lists["files"] = [f"{up}{choose.choice(FOLDERS)}main.ts"]
    lists = {name: value for name, value in lists.items() if choose.random() < 0.4}
    return {"compilerOptions": compiler_options(choose, format, up), **lists}


def layout(choose):
    format = choose.choice(FORMATS)
    # For `commonjs` the compiler looks everywhere for types before it takes a script, and it ignores `exports`.
    # Node, which runs the output, does neither.
    is_modern = format["module"] != "commonjs"
    endings = ENDINGS + SCRIPT_ENDINGS * is_modern
    files = {choose.choice(FOLDERS) + choose.choice(STEMS) + choose.choice(endings): "" for _ in range(40)}
    conditions = choose.sample(["import", "require", "node", "source", "browser"], 4)
    for name in [*conditions, "default"]:
        files[f"node_modules/dual/{name}.js"] = files[f"own/{name}.ts"] = ""
    exports = {name: f"./{name}.js" for name in [*conditions, "default"]}
    own = {name: f"./own/{name}.js" for name in exports}
    return files | {
        "package.json": {"type": choose.choice(["module", "commonjs"]), "imports": {"#own": own}},
        "node_modules/dual/package.json": {"exports": exports},
        "node_modules/plain/index.js": "",
        "base/shared.json": project(choose, format, "../"),
        "tsconfig.app.json": project(choose, format) | choose.choice([{}, {"extends": "./base/shared"}]),
        "configs/tsconfig.json": project(choose, format, "../"),
        "tsconfig.json": project(choose, format)
        | {"references": [{"path": path} for path in choose.sample(["./tsconfig.app.json", "./configs"], 2)]},
    }


def specifier(choose):
    start = choose.choice(["./", "../", "./deep/", "@/", "@/deep/", "src/", "", "", ""])
    name = start + choose.choice(STEMS) + choose.choice(["", "", "", ".js", ".js", ".mjs", ".jsx", "/index"])
    return choose.choice([name, name, name, "dual", "#own"])


@pytest.mark.skipif(not TYPESCRIPT.is_dir(), reason="`make tools` has not installed TypeScript")
def test_what_typescript_resolves_is_resolved_alike(tmp_path, node):
    cases = []
    for seed in range(LAYOUTS):
        choose = random.Random(seed)
        importers = [folder + choose.choice(["main.ts", "main.ts", "main.cts", "main.mts"]) for folder in FOLDERS]
        root = write(tmp_path.resolve() / str(seed), layout(choose) | dict.fromkeys(importers, ""))
        for _ in range(60):
            cases.append(
                (str(root / choose.choice(importers)), choose.choice(["statement", "call"]), specifier(choose))
            )
    command = [node, "-e", ASK_TYPESCRIPT, TYPESCRIPT]
    answers = json.loads(subprocess.run(command, input=json.dumps(cases), stdout=subprocess.PIPE, text=True).stdout)
    expected = {case: answer for case, answer in zip(cases, answers, strict=True) if answer is not None}
    assert len(expected) > len(cases) / 5
    resolver = Resolver(FileSystem())
    found = {case: resolver.resolve(case[2], case[0], "import", case[1] == "statement").target for case in expected}
    assert [(case, found[case], answer) for case, answer in expected.items() if found[case] != answer] == []

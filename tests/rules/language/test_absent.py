"""What a package that is not installed can get at, and what stays dead beside it."""

import pytest
from repositories import write_files

import jscfa

HOST = 'const host = require("host-stub");\n'
# Each program, with the functions that an edge leads to, and those that are dead.
PROGRAMS = {
    "in a list of records": ("const screens = [{ load() {} }]; host.mount({ screens });", "load", ""),
    "returned by a callback": ("host.use(function plugin(store) { return function act() {}; });", "plugin act", ""),
    "from a factory": ("const make = () => ({ lookUp() {} }); host.provide(make());", "make lookUp", ""),
    "in an instance": ("class Checker { check() {} } host.pipe(new Checker());", "Checker check", ""),
    "on an object of its own": (
        "const shape = new host.Shape(); shape.helpers.isTaken = function isTaken() {}; host.compile(shape).isTaken();",
        "isTaken",
        "",
    ),
    "whatever the method is named": (
        """const router = host.Router(), guarded = (fn) => function guard(req) { fn(req); };
        const notes = {
          list: guarded(function list() {}), add: guarded(function add() {}), drop: guarded(function drop() {}),
        };
        router.get("/notes", notes.list); router.post("/notes", notes.add); router.delete("/notes", notes.drop);
        function Pages() { this.home = function home() {}; }
        router.get("/", new Pages().home);""",
        "guarded guard list add drop Pages home",
        "",
    ),
    "in what a built-in object keeps": (
        """const bus = new (require("events"))(); bus.on("ready", function listen() {});
        host.use(bus, new WeakRef(function held() {}), Promise.reject({ retry() {} }));
        new WeakRef(function spare() {});""",
        "listen held retry",
        "spare",
    ),
    "not the rest": (
        """const inner = { used() {}, spare() {} };
        function forgotten() {}
        host.mount({ routes: [{ load() { inner.used(); } }] });""",
        "load used",
        "spare forgotten",
    ),
}


def analyze(root, source):
    (root / "main.js").write_text(source)
    return jscfa.analyze(root / "main.js")


def liveness(results):
    rows = results.sql("SELECT name, liveness FROM functions WHERE name NOT LIKE '<%'").values
    return {name.rpartition(".")[2]: state for name, state in rows}


@pytest.mark.parametrize("name", PROGRAMS)
def test_absent_code_calls_what_it_can_get_at(tmp_path, name):
    source, live, dead = PROGRAMS[name]
    with analyze(tmp_path, HOST + source) as results:
        assert liveness(results) == dict.fromkeys(live.split(), "live") | dict.fromkeys(dead.split(), "dead")


@pytest.mark.parametrize(
    "statement",
    [
        "Object.assign(target, { late() {} })",
        "Object.defineProperty(target, 'name', { get: function late() {} })",
        "Reflect.set(target, 'name', function late() {})",
        "Object.setPrototypeOf(target, { late() {} })",
        "[].push.call(target, function late() {})",
    ],
)
@pytest.mark.parametrize("target", ["host.defaults", "request"])
def test_what_a_built_in_puts_on_its_objects_is_possible(tmp_path, statement, target):
    source = f"host.use(function handle(request) {{ {statement.replace('target', target)}; }});"
    with analyze(tmp_path, HOST + source + "Object.assign({}, { spare() {} });") as results:
        assert liveness(results) == {"handle": "live", "late": "possible", "spare": "dead"}


def test_what_is_thrown_to_it_is_possible(tmp_path):
    with analyze(tmp_path, HOST + "host.use(function check() { throw { render() {} }; });") as results:
        assert liveness(results) == {"check": "live", "render": "possible"}


def test_the_methods_of_an_error_that_a_package_throws_are_live(tmp_path):
    source = "class Refusal { explain() {} }\nexports.check = () => { throw new Refusal(); };"
    write_files(tmp_path, {"main.js": source, "package.json": '{"name": "sample", "main": "main.js"}'})
    with jscfa.analyze(tmp_path) as results:
        assert liveness(results) == dict.fromkeys(["Refusal", "explain", "check"], "live")


def test_a_member_may_be_called_name(tmp_path):
    with analyze(tmp_path, HOST + "host.city.pick(); host.name.pick();") as results:
        assert {"host-stub.city.pick", "host-stub.name.pick"} <= set(results.calls.callee)


def test_what_one_handler_puts_on_an_outside_object_the_next_reads(tmp_path):
    source = """function audit() {}
    host.use(function attach(req, res, next) { req.user = { can() { audit(); } }; next(); });
    host.get("/", function show(req) { req.user.can(); });"""
    with analyze(tmp_path, HOST + source) as results:
        assert liveness(results) == dict.fromkeys(["audit", "attach", "can", "show"], "live")
        callees = results.sql("SELECT callee FROM calls WHERE caller = 'show' AND kind = 'call'").callee
    assert [name.rpartition(".")[2] for name in callees] == ["can"]


def test_a_trap_of_an_exported_proxy_is_live(tmp_path):
    source = "function send() {}\nexports.client = () => new Proxy(function target() {}, { apply() { send(); } });"
    write_files(tmp_path, {"main.js": source, "package.json": '{"name": "sample", "main": "main.js"}'})
    with jscfa.analyze(tmp_path) as results:
        assert liveness(results) == dict.fromkeys(["send", "client", "target", "apply"], "live")

from extractor.projects import calls, extracted, file, imports, messages

PAGE = """<!-- <script>commented()</script> -->
<p>😀</p><SCRIPT data-x="a>b">var shared = first()</SCRIPT><script>(second)()</script>
<script type="application/json">{"a": data()}</script><script type="text/template">template()</script>
<script src="lib/umd.js?v=2"></script>
<script type=module src='/src/main.js'>ignored()</script>
<script src="https://cdn.example/x.js"></script>
<script><!--
third()
--></script>
"""


def test_the_scripts_of_a_page_keep_their_places_and_load_their_files(tmp_path):
    files = {"site/index.html": PAGE, "site/lib/umd.js": "if (typeof module) module.exports = 1", "src/main.js": ""}
    program = extracted(tmp_path, files)
    page = file(program, "site/index.html")
    assert (page.status, page.text) == ("ok", PAGE)
    assert [call for call in calls(page) if "src=" not in call[2]] == [
        (2, 44, "first()"),
        (2, 68, "(second)()"),
        (8, 1, "third()"),
    ]
    assert imports(program, page.path) == ["site/lib/umd.js", "src/main.js", "outside:https://cdn.example/x.js"]
    assert messages(page) == [(6, "cannot resolve 'https://cdn.example/x.js': it is not a local file")]
    assert [each.facts.kind for each in program.files] == ["script", "script", "esm"]
    assert "shared" in {name for _, name, _ in program.relations["write_global"]}


def test_components_are_modules_in_their_own_language(tmp_path):
    files = {
        "A.vue": '<template><B/></template>\n<script setup lang="ts" generic="T extends A<B>">\n'
        "import B from './B.svelte'\nimport './C.vue'\nconst a = <T>f<T>(B)\n</script>",
        "B.svelte": "<script context=module>export const b = g()</script>\n<style>a{}</style>",
        "C.vue": '<script src="./c.js" />\n<script lang="coffee">not js -></script>',
        "c.js": "export default {}",
    }
    program = extracted(tmp_path, files, "A.vue")
    assert {(each.status, each.facts.kind) for each in program.files} == {("ok", "esm")}
    assert imports(program, "A.vue") == ["B.svelte", "C.vue"]
    assert imports(program, "C.vue") == ["c.js"]
    assert (5, 14, "f<T>(B)") in calls(file(program, "A.vue"))

// Shows a stretch of a file. Files can have 100,000 lines, and lines 1,000,000 characters, so both are cut.

const LINES_AROUND = 200;
const LINE_LENGTH = 500;
const KEYWORDS =
  "async await break case catch class const continue default delete do else export extends false finally for from " +
  "function if import in instanceof let new null of return static super switch this throw true try typeof var " +
  "while yield";
// One line at a time, so a comment or a template that spans lines is only guessed at.
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*.*?(?:\*\/|$)|^\s*\*(?:[ /].*|$))/.source,
    /(?<string>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`(?:\\.|[^`\\])*`)/.source,
    `(?<keyword>(?<![.\\w$])(?:${KEYWORDS.replaceAll(" ", "|")})(?![\\w$]))`,
  ].join("|"),
  "g",
);

function coloured(text) {
  const parts = [];
  let end = 0;
  for (const match of text.matchAll(TOKEN)) {
    const sort = Object.keys(match.groups).find((name) => match.groups[name] !== undefined);
    parts.push(text.slice(end, match.index), element("span", { class: sort }, match[0]));
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}

function excerpt(text, col) {
  const start = text.length > LINE_LENGTH ? Math.max(0, col - 20) : 0;
  return `${start ? "…" : ""}${text.slice(start, start + LINE_LENGTH)}${text.length > start + LINE_LENGTH ? "…" : ""}`;
}

/** `subject` is a file or a function. Each line's number leads to the innermost function around it. */
function showSource(subject, line, col) {
  const file = subject.type === "file" ? subject : subject.parent;
  file.lines ??= file.text.split(/\r\n|[\n\r]/);
  const unresolved = new Set(unresolvedSites.filter((site) => site.caller.parent === file).map((site) => site.line));
  const innermostFirst = [...file.members].sort((a, b) => b.line - a.line || b.col - a.col || a.isModule - b.isModule);

  function drawLine(at) {
    const owner = innermostFirst.find((each) => each.line <= at && at <= each.endLine) ?? file;
    const states = {
      inside: subject !== file && !subject.isModule && subject.line <= at && at <= subject.endLine,
      current: at === line,
      unresolved: unresolved.has(at),
      dead: isFaint(owner) && owner.line < at && at < owner.endLine,
    };
    const classes = ["line", ...Object.keys(states).filter((state) => states[state])];
    const title = `${states.unresolved ? "An unresolved call in " : ""}${label(owner)}`;
    const gutter = element("a", { href: address(owner, at), title, tabindex: -1 }, at);
    const code = element("code", {}, ...coloured(excerpt(file.lines[at - 1], at === line ? col : 0)));
    return element("div", { class: classes.join(" ") }, gutter, code);
  }

  function stretch(first, last) {
    const from = Math.max(1, first);
    const count = Math.max(0, Math.min(last, file.lines.length) - from + 1);
    return Array.from({ length: count }, (_, index) => drawLine(from + index));
  }

  function earlier(first) {
    const from = first - LINES_AROUND;
    const expand = (event) => event.target.replaceWith(...earlier(from), ...stretch(from, first - 1));
    return first > 1 ? [button("Earlier lines", expand, { class: "more" })] : [];
  }

  function later(last) {
    const to = last + LINES_AROUND;
    const expand = (event) => event.target.replaceWith(...stretch(last + 1, to), ...later(to));
    return last < file.lines.length ? [button("Later lines", expand, { class: "more" })] : [];
  }

  const [first, last] = [line - LINES_AROUND, line + LINES_AROUND];
  const pane = byId("source");
  pane.replaceChildren(element("div", { class: "lines" }, ...earlier(first), ...stretch(first, last), ...later(last)));
  pane.scrollTo(0, (pane.querySelector(".current")?.offsetTop ?? 0) - 48);
}

"""Points-to and call-graph analysis for JavaScript and TypeScript."""

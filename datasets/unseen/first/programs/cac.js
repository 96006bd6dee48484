// A command with options, and its help.
const cli = require('cac')('tool');
cli.option('--verbose', 'Say more');
cli.command('build <entry> [...rest]', 'Build it').option('-o, --out <dir>', 'Where', { default: 'dist' }).option('--env <env>', 'Variables').action((entry, rest, options) => console.log(entry, rest, options));
cli.help().version('1.0.0');
cli.parse(['node', 'tool', 'build', 'a.js', 'b.js', '--env.mode', 'fast', '--verbose']);
cli.outputHelp();

// A command class with options, and its help.
const { Builtins, Cli, Command, Option } = require('clipanion');
class Greet extends Command {
  static paths = [['greet']];
  static usage = Command.Usage({ description: 'Greets' });
  name = Option.String();
  loud = Option.Boolean('-l,--loud', false);
  async execute() { this.context.stdout.write(`hello ${this.name}${this.loud ? '!' : ''}\n`); }
}
const cli = Cli.from([Greet, Builtins.HelpCommand], { binaryName: 'tool' });
cli.run(['greet', 'ann', '--loud']).then(() => cli.run(['--help']));

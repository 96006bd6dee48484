// A list of tasks, with one that is skipped and a nested list.
const { Listr } = require('listr2');
const tasks = new Listr([
  { title: 'fetch', task: async (context, task) => { context.size = 2; task.output = 'done'; } },
  { title: 'cache', skip: context => context.size < 3, task() {} },
  { title: 'build', task: (context, task) => task.newListr([{ title: 'link', task: () => context.size++ }], { concurrent: true }) },
], { renderer: 'simple' });
tasks.run().then(context => console.log(context));
